using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Bci.Core;

namespace Bci.Runtime.Devices.Links;

/// <summary>Makes an Open Sound Control message from text such as <c>/hand/open 1 0.5 'left hand' true</c>.</summary>
/// <remarks>
/// The address, a comma with one type tag an argument, then the arguments. Strings end in a zero and are padded to
/// four bytes; numbers are big-endian. True and false are tags without a value.
/// </remarks>
internal static partial class OscMessage
{
    /// <param name="what">What an error calls the text.</param>
    public static byte[] Encode(string text, string what)
    {
        Match parts = Syntax().Match(text.Trim());
        if (!parts.Success || text.Contains('\0', StringComparison.Ordinal))
        {
            throw new BadInputException(
                $"{what} is '{text}', which is no OSC message. Write an address and its arguments, "
                    + "as in \"/hand/open 1 0.5 'left hand'\"."
            );
        }

        var tags = new StringBuilder(",");
        List<byte> values = [];
        foreach (Capture argument in parts.Groups["argument"].Captures)
        {
            tags.Append(Append(argument.Value, values));
        }

        return [.. Padded(parts.Groups["address"].Value), .. Padded(tags.ToString()), .. values];
    }

    /// <returns>The argument's type tag.</returns>
    private static char Append(string word, List<byte> values)
    {
        if (word is "true" or "false")
        {
            return word == "true" ? 'T' : 'F';
        }

        Span<byte> number = stackalloc byte[4];
        if (int.TryParse(word, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int whole))
        {
            BinaryPrimitives.WriteInt32BigEndian(number, whole);
            values.AddRange(number);
            return 'i';
        }

        bool isNumber = float.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out float real);
        if (isNumber && float.IsFinite(real))
        {
            BinaryPrimitives.WriteSingleBigEndian(number, real);
            values.AddRange(number);
            return 'f';
        }

        values.AddRange(Padded(word[0] is '\'' or '"' ? word[1..^1] : word));
        return 's';
    }

    private static byte[] Padded(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        return [.. bytes, .. new byte[4 - (bytes.Length % 4)]];
    }

    [GeneratedRegex("""^(?<address>/[!-~]*)(\s+(?<argument>'[^']*'|"[^"]*"|[^\s'"]+))*$""")]
    private static partial Regex Syntax();
}
