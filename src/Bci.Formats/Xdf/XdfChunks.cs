using Bci.Formats.Files;
using Bci.Formats.Reading;

namespace Bci.Formats.Xdf;

internal enum XdfTag : ushort
{
    FileHeader = 1,
    StreamHeader = 2,
    Samples = 3,
    ClockOffset = 4,
    Boundary = 5,
    StreamFooter = 6,
}

/// <summary>A chunk about one stream.</summary>
/// <param name="Offset">Where the chunk begins.</param>
/// <param name="Start">Where its content begins, after the stream's id.</param>
internal readonly record struct XdfChunk(XdfTag Tag, uint StreamId, long Offset, long Start, long End);

/// <summary>Walks the chunks of an XDF file, past damage and up to a cut.</summary>
internal static class XdfChunks
{
    public const int FirstOffset = 4;

    public static ReadOnlySpan<byte> Magic => "XDF:"u8;

    public static ReadOnlySpan<byte> Boundary =>
        [0x43, 0xA5, 0x46, 0xDC, 0xCB, 0xF5, 0x41, 0x0F, 0xB3, 0x0E, 0xD5, 0x46, 0x73, 0x83, 0xCB, 0xE4];

    public static IEnumerable<XdfChunk> From(long offset, InputFile file, ReadContext context)
    {
        for (long next; offset < file.Length; offset = next)
        {
            context.Options.Cancellation.ThrowIfCancellationRequested();
            long at = offset;
            bool framed = TryReadLength(file, ref at, file.Length, out long length) && length >= 2;
            next = framed && length <= file.Length - at ? at + length : -1;
            if (next < 0)
            {
                next = AfterBoundary(file, offset);
                if (next >= 0)
                {
                    context.Warn("The file is damaged in the middle. Reading resumes at the next boundary.");
                    continue;
                }

                context.Warn(
                    "The file is cut short or damaged at its end, as after a crash. "
                        + "The whole samples before that are read."
                );
                next = file.Length;
            }

            if (!framed || at + 6 > next)
            {
                continue;
            }

            var tag = (XdfTag)file.Number<ushort>(at);
            if (tag is XdfTag.StreamHeader or XdfTag.Samples or XdfTag.ClockOffset)
            {
                yield return new XdfChunk(tag, file.Number<uint>(at + 2), offset, at + 6, next);
            }
        }
    }

    /// <summary>Reads a length: a byte that holds 1, 4 or 8, and then an integer of that many bytes.</summary>
    public static bool TryReadLength(InputFile file, ref long at, long end, out long length)
    {
        int width = at < end ? file.Number<byte>(at) : 0;
        length = width switch
        {
            _ when width >= end - at => -1,
            1 => file.Number<byte>(at + 1),
            4 => file.Number<uint>(at + 1),
            8 => file.Number<long>(at + 1),
            _ => -1,
        };
        at += 1 + width;
        return length >= 0;
    }

    private static long AfterBoundary(InputFile file, long offset)
    {
        const int Step = 1 << 12;
        for (; offset < file.Length; offset += Step)
        {
            int count = (int)Math.Min(Step + Boundary.Length, file.Length - offset);
            int found = file.View(offset, count).IndexOf(Boundary);
            if (found >= 0)
            {
                return offset + found + Boundary.Length;
            }
        }

        return -1;
    }
}
