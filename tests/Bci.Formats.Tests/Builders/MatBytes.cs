using System.IO.Compression;
using System.Text;
using static Bci.Formats.Tests.Builders.Bytes;

namespace Bci.Formats.Tests.Builders;

/// <summary>
/// MATLAB level 5 files. A value is a double, text, a float matrix (rows, values), or an array of structures.
/// </summary>
internal static class MatBytes
{
    public static byte[] File(bool compressed, params (string Name, object Value)[] variables) =>
        Of(
            Padded("MATLAB 5.0 MAT-file", 124),
            (short)0x100,
            "IM",
            variables.Select(v => compressed ? Compress(Matrix(v.Name, v.Value)) : Matrix(v.Name, v.Value))
        );

    public static (string Name, object Value)[] DataSet(object data, double trials = 1) =>
        [
            ("nbchan", 2.0),
            ("pnts", 100 / trials),
            ("trials", trials),
            ("srate", 250.0),
            ("data", data),
            (
                "chanlocs",
                new (string, object)[][] { [("labels", "C3"), ("type", "")], [("labels", "Eye"), ("type", "EOG")] }
            ),
            (
                "event",
                new (string, object)[][]
                {
                    [("type", "left"), ("latency", 11.0)],
                    [("type", "boundary"), ("latency", 40.5)],
                    [("type", 770.0), ("latency", 61.0)],
                }
            ),
        ];

    private static byte[] Matrix(string name, object value)
    {
        (int arrayClass, int rows, int columns, byte[] content) = value switch
        {
            double number => (6, 1, 1, Element(9, number)),
            string text => (4, 1, text.Length, Element(4, Encoding.Unicode.GetBytes(text))),
            (int count, float[] values) => (7, count, values.Length / count, Element(7, values)),
            (string Name, object Value)[][] items => (
                2,
                1,
                items.Length,
                Of(
                    Element(5, 32),
                    Element(1, items[0].Select(field => field.Name.PadRight(32, '\0'))),
                    items.SelectMany(item => item).Select(field => Matrix("", field.Value))
                )
            ),
            _ => throw new ArgumentException("Not a MATLAB value.", nameof(value)),
        };
        return Element(14, Element(6, arrayClass, 0), Element(5, rows, columns), Element(1, name), content);
    }

    private static byte[] Element(int type, params object[] content) =>
        Of(content) is var bytes && bytes.Length is > 0 and <= 4
            ? Of((short)type, (short)bytes.Length, bytes, new byte[4 - bytes.Length])
            : Of(type, bytes.Length, bytes, new byte[-bytes.Length & 7]);

    private static byte[] Compress(byte[] element)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZLibStream(packed, CompressionMode.Compress, leaveOpen: true))
        {
            zip.Write(element);
        }

        return Of(15, (int)packed.Length, packed.ToArray());
    }
}
