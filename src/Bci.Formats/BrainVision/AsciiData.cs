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
        long rows = 0;
        long width = vectorized ? -1 : channelCount;
        InputFile spool = context.Spool(stream =>
        {
            using StreamReader text = TextFile.Open(path);
            for (long line = 1; text.Peek() >= 0; line++)
            {
                context.Options.Cancellation.ThrowIfCancellationRequested();
                long skipWords = line <= skipLines ? long.MaxValue : skipColumns;
                long values = CopyLine(text, stream, skipWords, decimalComma, word => NotANumber(line, word));
                if (width < 0 && values > 0)
                {
                    width = values;
                }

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
                        $"line {line} of '{path}' holds {values} values, where {width} are expected. "
                            + "The file is damaged; export it again."
                    );
                }
            }
        });
        if (!vectorized)
        {
            return new MatrixSource(spool, SampleType.Float64, channelCount, rows);
        }

        if (rows != channelCount)
        {
            throw context.Refuse(
                $"'{path}' holds {rows} channels, where the header states {channelCount}. "
                    + "The file is cut short; copy it again."
            );
        }

        return new MatrixSource(spool, SampleType.Float64, channelCount, width) { ChannelSamples = width };

        Exception NotANumber(long line, string word) =>
            context.Refuse(
                $"line {line} of '{path}' holds '{Phrases.Short(word)}', which is not a number. "
                    + "Check SkipLines, SkipColumns and DecimalSymbol in the header."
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
        int length = 0;
        bool lineEnded = false;
        while (!lineEnded)
        {
            int next = text.Read();
            lineEnded = next is '\n' or '\r' or -1;
            bool separates = next is ' ' or '\t' or ';' || (next == ',' && !decimalComma);
            if (!lineEnded && !separates)
            {
                // A word that is too long overwrites its last character.
                length = Math.Min(length + 1, word.Length);
                word[length - 1] = (char)next;
                continue;
            }

            words += length > 0 ? 1 : 0;
            if (length > 0 && words > skipWords)
            {
                if (!Numbers.TryParse(word[..length], out double value))
                {
                    throw notANumber(word[..length].ToString());
                }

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
