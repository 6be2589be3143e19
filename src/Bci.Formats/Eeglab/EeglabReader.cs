using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Matlab;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Eeglab;

/// <summary>
/// Reads an EEGLAB .set file, with its samples inside or in an .fdt file. Epochs are joined, with a gap between them.
/// </summary>
internal static class EeglabReader
{
    public static bool Recognises(Dictionary<string, MatArray> variables) => FieldsOf(variables).ContainsKey("nbchan");

    /// <summary>The .set file, if the path names its .fdt file.</summary>
    public static string HeaderPath(ReadContext context) =>
        !context.Path.EndsWith(".fdt", StringComparison.OrdinalIgnoreCase)
            ? context.Path
            : Siblings.WithExtension(context.Path, ".set")
                ?? throw context.Refuse("an .fdt file needs its .set file, and none of that name lies beside it.");

    /// <param name="path">Of the .set file.</param>
    public static RawRecording Read(Dictionary<string, MatArray> variables, string path, ReadContext context)
    {
        Dictionary<string, MatArray> eeg = FieldsOf(variables);
        int count = context.RequireChannelCount(Number("nbchan"));
        double rateHz = context.RequireRate(Number("srate"));
        long epochSamples = Numbers.Round(Number("pnts"));
        long epochs = Math.Max(1, Numbers.Round(Field(eeg, "trials")?.Number() ?? 1));
        context.RequireEventCount(epochs);
        MatrixSource source = OpenSamples(Field(eeg, "data"), path, count, context);
        if (source.SampleCount != (double)epochSamples * epochs)
        {
            context.Warn(
                $"The header states {(double)epochSamples * epochs} samples, "
                    + $"but the data holds {source.SampleCount}. Those are read."
            );
        }

        for (long epoch = 1; epoch < epochs && epochSamples is > 0 and < int.MaxValue; epoch++)
        {
            context.AddMarker(epoch * epochSamples, Marker.GapLabel);
            context.Warn(
                $"The data set holds {epochs} epochs. They are joined, with a '{Marker.GapLabel}' between them."
            );
        }

        foreach (Dictionary<string, MatArray> entry in Field(eeg, "event")?.Structures() ?? [])
        {
            AddEvent(entry, context);
        }

        Dictionary<string, MatArray>[] locations = [.. Field(eeg, "chanlocs")?.Structures().Take(count) ?? []];
        RawChannel[] channels =
        [
            .. Enumerable.Range(0, count).Select(c => Describe(locations.ElementAtOrDefault(c) ?? [])),
        ];
        return new RawRecording("EEGLAB", rateHz, channels, source);

        double Number(string name) =>
            Field(eeg, name)?.Number()
            ?? throw context.Refuse(
                $"it has no number '{name}', so it is no EEGLAB data set. Save it with pop_saveset."
            );
    }

    // Before 2021 the fields were saved inside one structure.
    private static Dictionary<string, MatArray> FieldsOf(Dictionary<string, MatArray> variables)
    {
        MatArray? wrapper = variables.GetValueOrDefault("EEG") ?? variables.GetValueOrDefault("ALLEEG");
        return wrapper?.Structures().FirstOrDefault() ?? variables;
    }

    /// <param name="data">The samples, or the name of the file that holds them.</param>
    private static MatrixSource OpenSamples(MatArray? data, string path, int channelCount, ReadContext context)
    {
        if (data is { IsNumeric: true, Count: > 0 })
        {
            bool isSingleColumn = channelCount == 1 && data.Count == data.Rows;
            if (data.Rows == channelCount || isSingleColumn)
            {
                return data.AsSignal(channelCount);
            }
        }
        else if (data is { IsNumeric: false } && data.Label() is { } name)
        {
            return OpenData(path, name, channelCount, context);
        }

        throw context.Refuse(
            $"its field 'data' holds neither {channelCount} channels nor the name of a file. Save it again from EEGLAB."
        );
    }

    private static void AddEvent(Dictionary<string, MatArray> entry, ReadContext context)
    {
        if (Field(entry, "latency")?.Number() is not { } latency)
        {
            return;
        }

        // Latencies count from 1, and a boundary lies half-way between two samples.
        string label = Field(entry, "type")?.Label() ?? "n/a";
        bool boundary = label is "boundary" or "-99";
        double position = (boundary ? Math.Ceiling(latency) : latency) - 1;
        long sample = Numbers.Round(Math.Max(position, latency >= 0 ? 0 : -1));
        if (boundary)
        {
            context.AddMarker(sample, Marker.GapLabel);
        }
        else
        {
            context.AddMarker(sample, label, Numbers.Round(Field(entry, "duration")?.Number() ?? 0));
        }
    }

    private static MatArray? Field(Dictionary<string, MatArray> structure, string name) =>
        structure.GetValueOrDefault(name);

    private static RawChannel Describe(Dictionary<string, MatArray> location)
    {
        string name = Field(location, "labels")?.Label() ?? "";
        return new RawChannel(name, ChannelInfo.Microvolts) { Type = Field(location, "type")?.Label() };
    }

    private static MatrixSource OpenData(string path, string stated, int channelCount, ReadContext context)
    {
        string name = stated.Split('/', '\\')[^1];
        string dataPath = Siblings.Find(path, Path.GetFileNameWithoutExtension(path) + Path.GetExtension(name))
            ?? Siblings.Find(path, name)
            ?? throw context.Refuse(
                $"its data file '{Phrases.Short(name, 120)}' is missing. Keep it beside the .set file."
            );
        InputFile file = context.Open(dataPath);
        long samples = file.Length / sizeof(float) / channelCount;

        // The older .dat files hold channel after channel.
        return new MatrixSource(file, SampleType.Float32, channelCount, samples)
        {
            ChannelSamples = name.EndsWith(".dat", StringComparison.OrdinalIgnoreCase) ? samples : 0,
        };
    }
}
