using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Rehearsal;

/// <summary>
/// Opens "rehearse:run1.edf,run2.edf,left=T1,right=T2,rest=T0": recordings or folders, and their cues.
/// </summary>
internal static class RehearsalAddress
{
    private static readonly string[] UsualClasses = ["left", "right", "feet", "tongue"];

    public static StandInSource Open(string address, SourceOptions options, CancellationToken cancellation)
    {
        List<string> paths = [];
        Dictionary<string, string> cues = new(StringComparer.OrdinalIgnoreCase);
        foreach (
            string item in address.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        )
        {
            if (!Path.Exists(item) && item.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var label])
            {
                cues[name] = label;
            }
            else
            {
                paths.AddRange(Recordings.Find(item));
            }
        }

        if (paths.Count == 0)
        {
            throw new BadInputException(
                "The source 'rehearse:' names no recording. Write it as in rehearse:run1.edf,left=T1,right=T2,rest=T0."
            );
        }

        string restCue = cues.Remove(MarkerLabels.Rest, out string? given) ? given : MarkerLabels.Rest;
        ClassCue[] classes =
            cues.Count > 0
                ? [.. cues.Select(pair => new ClassCue(pair.Key, pair.Value))]
                : [.. UsualClasses.Select(name => new ClassCue(name, name))];

        // The lab's settings may name the cap of its amplifier, which is not that of these recordings.
        var reading = new ReadOptions
        {
            Unit = options.Unit,
            Cap = options.Cap,
            KeepsSites = true,
            Device = options.Device,
            Cancellation = cancellation,
        };
        List<IRecording> recordings = [];
        try
        {
            recordings.AddRange(paths.Select(path => Recordings.Open(path, reading)));
            return new StandInSource(
                new RecordedPerson(new ClipLibrary(recordings, classes, restCue)),
                "The recorded person"
            )
            {
                Paths = paths,
            };
        }
        finally
        {
            recordings.ForEach(recording => recording.Dispose());
        }
    }
}
