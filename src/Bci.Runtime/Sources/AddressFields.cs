using System.Globalization;
using System.Text.RegularExpressions;
using Bci.Core;

namespace Bci.Runtime.Sources;

/// <summary>
/// The key=value pairs of a source address, such as "name=BrainAmp,host=lab2". A value may itself hold commas.
/// </summary>
internal sealed partial class AddressFields
{
    private readonly Dictionary<string, string> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _address;

    /// <param name="bareKey">The key meant when the address is a value alone.</param>
    public AddressFields(string scheme, string address, string[] keys, string? bareKey = null)
    {
        _address = $"{scheme}:{address}";
        foreach (string pair in SplitPairs(address))
        {
            string[] parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
            string? key = parts.Length == 2 ? parts[0] : bareKey;
            string value = parts[^1];
            bool isKnown = keys.Contains(key, StringComparer.OrdinalIgnoreCase);
            if (key is null || !isKnown || value.Length == 0 || !_values.TryAdd(key, value))
            {
                string allowed = string.Join(", ", keys.Select(name => $"{name}=VALUE"));
                throw new BadInputException(
                    $"Source '{_address}' has '{pair}', but takes each of {allowed} at most once."
                );
            }
        }
    }

    public bool IsEmpty => _values.Count == 0;

    public string? Text(string key) => _values.GetValueOrDefault(key);

    public double? Number(string key, double least, double most)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (isNumber && value >= least && value <= most)
        {
            return value;
        }

        throw new BadInputException($"Source '{_address}' has {key}={text}; give a number from {least} to {most}.");
    }

    /// <summary>Splits at each comma that a key follows.</summary>
    private static IEnumerable<string> SplitPairs(string address)
    {
        // Most addresses have no comma, and are spared the start-up of the regular expression engine.
        string[] pairs = address.Contains(',', StringComparison.Ordinal) ? CommaBeforeKey().Split(address) : [address];
        return pairs.Where(pair => !string.IsNullOrWhiteSpace(pair));
    }

    [GeneratedRegex(@",(?=\s*\w+=)")]
    private static partial Regex CommaBeforeKey();
}
