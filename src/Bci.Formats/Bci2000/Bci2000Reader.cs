using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Bci2000;

/// <summary>
/// Reads BCI2000's .dat (Schalk et al. 2004): a text header, then for each instant its channels and a vector of states.
/// </summary>
internal static class Bci2000Reader
{
    public static RawRecording Read(ReadContext context)
    {
        InputFile file = context.Open(context.Path);
        (int headerBytes, int count, int stateBytes, SampleType type) = ReadFirstLine(file, context);
        (List<string[]> states, Dictionary<string, string[]> parameters) = Sections(
            TextFile.Decode(file.View(0, headerBytes))
        );
        (double rate, string rateUnit) = Quantity(parameters.GetValueOrDefault("SamplingRate")?.FirstOrDefault() ?? "");
        double rateHz = context.RequireRate(rateUnit == "kHz" ? 1000 * rate : rate);
        int frameBytes = (count * type.Bytes()) + stateBytes;
        (long samples, long spareBytes) = Math.DivRem(file.Length - headerBytes, frameBytes);
        if (spareBytes > 0)
        {
            context.Warn($"The file is cut inside a sample. Its {samples} whole samples are read.");
        }

        var events = new Bci2000States(states, stateBytes, rateHz, context);
        for (long sample = 0; sample < samples; sample++)
        {
            long frameEnd = headerBytes + ((sample + 1) * frameBytes);
            events.Add(file.View(frameEnd - stateBytes, stateBytes));
        }

        events.Finish();
        var source = new MatrixSource(file, type, count, samples)
        {
            StartByte = headerBytes,
            TrailerBytes = stateBytes,
        };
        return new RawRecording("BCI2000", rateHz, Channels(parameters, count), source);
    }

    private static RawChannel[] Channels(Dictionary<string, string[]> parameters, int count)
    {
        string[] names = Entries(parameters.GetValueOrDefault("ChannelNames") ?? []);
        string[] gains = Entries(parameters.GetValueOrDefault("SourceChGain") ?? []);
        string[] offsets = Entries(parameters.GetValueOrDefault("SourceChOffset") ?? []);
        var channels = new RawChannel[count];
        for (int c = 0; c < count; c++)
        {
            channels[c] = Describe(
                names.ElementAtOrDefault(c),
                gains.ElementAtOrDefault(c),
                offsets.ElementAtOrDefault(c)
            );
        }

        return channels;
    }

    /// <summary>value = (stored − offset) × gain, in µV unless the gain names a unit.</summary>
    private static RawChannel Describe(string? escapedName, string? gainText, string? offsetText)
    {
        string name = escapedName is null or "%" ? "" : Uri.UnescapeDataString(escapedName);
        double offset = Numbers.Finite(offsetText) ?? 0;
        (double gain, string unit) = Quantity(gainText ?? "");
        if (double.IsNaN(gain))
        {
            return new RawChannel(name, Unit: "", Gain: 1, -offset);
        }

        return new RawChannel(name, Units.IsBlank(unit) ? ChannelInfo.Microvolts : unit, gain, -gain * offset);
    }

    private static Layout ReadFirstLine(InputFile file, ReadContext context)
    {
        string line = TextFile.Decode(file.View(0, (int)Math.Min(file.Length, 256))).Split('\n')[0];
        string[] words = Words(line.Replace("=", "= ", StringComparison.Ordinal));
        if (Numbers.Finite(Setting("HeaderLen")) is not { } statedBytes)
        {
            throw context.Refuse(
                "it does not begin with a BCI2000 header, and no .vhdr of its name lies beside it. "
                    + "It is damaged or of another format."
            );
        }

        long headerBytes = Numbers.Round(statedBytes);
        int channelCount = context.RequireChannelCount(Numbers.Finite(Setting("SourceCh")) ?? 0);
        long stateBytes = Numbers.Round(Numbers.Finite(Setting("StatevectorLen")) ?? -1);
        bool headerFits = headerBytes >= 0 && headerBytes <= Math.Min(file.Length, Limits.HeaderBytes);
        if (!headerFits || stateBytes is < 0 or > ushort.MaxValue)
        {
            throw context.Refuse(
                $"it states a header of {headerBytes} bytes and states of {stateBytes} in a file of "
                    + $"{file.Length}. It is cut short or damaged; copy it again."
            );
        }

        return new Layout((int)headerBytes, channelCount, (int)stateBytes, TypeOf(Setting("DataFormat"), context));

        string? Setting(string key) =>
            words.SkipWhile(word => !word.Equals($"{key}=", StringComparison.OrdinalIgnoreCase)).ElementAtOrDefault(1);
    }

    private static SampleType TypeOf(string? format, ReadContext context) =>
        format switch
        {
            null or "int16" => SampleType.Int16,
            "int32" => SampleType.Int32,
            "float32" => SampleType.Float32,
            _ => throw context.Refuse(
                $"its DataFormat is '{format}', where int16, int32 or float32 is expected. "
                    + "The header is damaged; copy it again."
            ),
        };

    private static (List<string[]> States, Dictionary<string, string[]> Parameters) Sections(string header)
    {
        List<string[]> states = [];
        Dictionary<string, string[]> parameters = new(StringComparer.OrdinalIgnoreCase);
        bool inStates = false;
        foreach (string line in header.Split('\n').Skip(1))
        {
            // A parameter reads: section type Name= values default low high // comment
            string[] words = Words(line);
            if (line.StartsWith('['))
            {
                inStates = line.Contains("State Vector", StringComparison.OrdinalIgnoreCase);
            }
            else if (inStates)
            {
                states.Add(words);
            }
            else if (words.Length >= 3 && words[2].EndsWith('='))
            {
                parameters[words[2][..^1]] = words[3..];
            }
        }

        return (states, parameters);
    }

    /// <summary>A list begins with its length, or with a label for each entry in braces.</summary>
    private static string[] Entries(string[] words)
    {
        int close = words is ["{" or "[", ..] ? Array.FindIndex(words, word => word is "}" or "]") : 0;
        int count =
            close > 0 ? close - 1 : (int)Math.Clamp(Numbers.Finite(words.FirstOrDefault()) ?? 0, 0, Limits.Channels);
        return
        [
            .. words.Skip(close + 1).TakeWhile(word => !word.StartsWith("//", StringComparison.Ordinal)).Take(count),
        ];
    }

    /// <summary>Splits "256Hz" or "0.1muV".</summary>
    private static (double Value, string Unit) Quantity(string text)
    {
        int end = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return (Numbers.Finite(text.AsSpan(0, end)) ?? double.NaN, text[end..].TrimStart('.'));
    }

    private static string[] Words(string line) => line.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries);

    private sealed record Layout(int HeaderBytes, int ChannelCount, int StateBytes, SampleType Type);
}
