using System.Runtime.InteropServices;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.BrainVision;

/// <summary>The text form of a data file: a line for each instant or, if vectorized, for each channel.</summary>
internal static class AsciiData
{
    public static MatrixSource Open(
        ReadContext context,
        string path,
        int channelCount,
        bool vectorized,
        bool decimalComma,
        long skipLines,
        long skipColumns
    )
    {
        context.Sources.Add(path);
        long rows = 0,
            width = vectorized ? -1 : channelCount;
        InputFile spool = context.Spool(stream =>
        {
            using StreamReader text = TextFile.Open(path);
            for (long line = 1; text.Peek() >= 0; line++)
            {
                context.Options.Cancellation.ThrowIfCancellationRequested();
                long values = CopyLine(
                    text,
                    stream,
                    line <= skipLines ? long.MaxValue : skipColumns,
                    decimalComma,
                    word =>
                        context.Refuse(
                            $"line {line} of '{path}' holds '{Phrases.Short(word)}', which is not a number. Check SkipLines, SkipColumns and DecimalSymbol in the header."
                        )
                );
                width = width < 0 && values > 0 ? values : width;
                if (values == width)
                {
                    rows++;
                }
                else if (values > 0 && values < width && !vectorized && text.Peek() < 0)
                {
                    context.Warn($"The data file is cut inside a sample. Its {rows} whole samples are read.");
                }
                else if (values > 0)
                {
                    throw context.Refuse(
                        $"line {line} of '{path}' holds {values} values, where {width} are expected. The file is damaged; export it again."
                    );
                }
            }
        });
        return !vectorized ? new MatrixSource(spool, SampleType.Float64, channelCount, rows)
            : rows == channelCount
                ? new MatrixSource(spool, SampleType.Float64, channelCount, width) { ChannelSamples = width }
            : throw context.Refuse(
                $"'{path}' holds {rows} channels, where the header states {channelCount}. The file is cut short; copy it again."
            );
    }

    /// <summary>Goes word by word, because one line of a vectorized file is as long as the recording.</summary>
    private static long CopyLine(
        StreamReader text,
        Stream output,
        long skipWords,
        bool decimalComma,
        Func<string, Exception> notANumber
    )
    {
        Span<char> word = stackalloc char[64];
        long words = 0;
        for (int length = 0, next = 0; next is not ('\n' or '\r' or -1); )
        {
            next = text.Read();
            if (!(next is ' ' or '\t' or ';' or '\n' or '\r' or -1 || (next == ',' && !decimalComma)))
            {
                word[Math.Min(length++, word.Length - 1)] = (char)next;
                length = Math.Min(length, word.Length);
                continue;
            }

            if (length > 0 && words++ >= skipWords)
            {
                double value = Numbers.TryParse(word[..length], out double parsed)
                    ? parsed
                    : throw notANumber(word[..length].ToString());
                output.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<double>(in value)));
            }

            if (next == '\r' && text.Peek() == '\n')
            {
                text.Read();
            }

            length = 0;
        }

        return Math.Max(0, words - skipWords);
    }
}
