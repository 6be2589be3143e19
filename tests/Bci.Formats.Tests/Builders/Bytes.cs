using System.Text;

namespace Bci.Formats.Tests.Builders;

/// <summary>
/// The builders lay files out from their specifications, and share no code with the readers or writers.
/// </summary>
internal static class Bytes
{
    /// <summary>Numbers in little-endian order, text as UTF-8, and sequences of either.</summary>
    public static byte[] Of(params object[] parts) =>
        [
            .. parts.SelectMany(part =>
                part switch
                {
                    byte[] bytes => bytes,
                    string text => Encoding.UTF8.GetBytes(text),
                    byte value => [value],
                    short value => BitConverter.GetBytes(value),
                    ushort value => BitConverter.GetBytes(value),
                    int value => BitConverter.GetBytes(value),
                    long value => BitConverter.GetBytes(value),
                    float value => BitConverter.GetBytes(value),
                    double value => BitConverter.GetBytes(value),
                    _ => Of([.. ((System.Collections.IEnumerable)part).Cast<object>()]),
                }
            ),
        ];

    public static byte[] Padded(object text, int width) =>
        Encoding.Latin1.GetBytes(FormattableString.Invariant($"{text}").PadRight(width));
}
