using Bci.Formats.Text;

namespace Bci.Formats.Bids;

/// <summary>Orders names with the numbers in them by value: run-2 before run-10.</summary>
internal sealed class NumberOrder : IComparer<string>
{
    public static NumberOrder Instance { get; } = new();

    public int Compare(string? x, string? y)
    {
        int common = x.AsSpan().CommonPrefixLength(y);
        int xDigits = Numbers.LeadingDigits(x.AsSpan(common));
        int yDigits = Numbers.LeadingDigits(y.AsSpan(common));
        bool afterDigit = common > 0 && char.IsAsciiDigit(x![common - 1]);
        bool inNumber = afterDigit || (xDigits > 0 && yDigits > 0);
        return inNumber && xDigits != yDigits ? xDigits - yDigits : string.CompareOrdinal(x, y);
    }
}
