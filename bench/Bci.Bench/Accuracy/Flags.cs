using System.Globalization;

namespace Bci.Bench.Accuracy;

/// <summary>A benchmark's arguments of the forms NAME and NAME=VALUE.</summary>
internal sealed class Flags(string[] words)
{
    public bool Has(string name) => words.Contains(name);

    public string? Value(string name)
    {
        string? word = Array.Find(words, word => word.StartsWith(name + "=", StringComparison.Ordinal));
        return word?[(name.Length + 1)..];
    }

    public double? Number(string name) =>
        Value(name) is { } text ? double.Parse(text, CultureInfo.InvariantCulture) : null;
}
