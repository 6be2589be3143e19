using System.Globalization;
using System.Text.RegularExpressions;
using Bci.Core;

namespace Bci.Runtime.Sources;

/// <summary>The key=value pairs of a source address, such as "name=BrainAmp,host=lab2". A value may itself hold commas.</summary>
internal sealed class AddressFields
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
            if (
                key is null
                || !keys.Contains(key, StringComparer.OrdinalIgnoreCase)
                || parts[^1].Length == 0
                || !_values.TryAdd(key, parts[^1])
            )
            {
                throw new BadInputException(
                    $"Source '{_address}' has '{pair}', but takes each of {string.Join(", ", keys.Select(k => k + "=VALUE"))} at most once."
                );
            }
        }
    }

    public bool IsEmpty => _values.Count == 0;

    public string? Text(string key) => _values.GetValueOrDefault(key);

    public double? Number(string key, double least, double most) =>
        Text(key) is not { } text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && value >= least
        && value <= most
            ? value
        : throw new BadInputException($"Source '{_address}' has {key}={text}; give a number from {least} to {most}.");

    private static IEnumerable<string> SplitPairs(string address) =>
        (address.Contains(',', StringComparison.Ordinal) ? Regex.Split(address, @",(?=\s*\w+=)") : [address]).Where(
            pair => pair.Trim().Length > 0
        );
}
