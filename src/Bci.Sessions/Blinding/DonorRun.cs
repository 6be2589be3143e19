using System.Text.Json;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Formats;
using Bci.Formats.Text;
using Bci.Runtime;
using Bci.Runtime.Events;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Recording;
using Bci.Runtime.Sham;
using Bci.Runtime.Sources;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Blinding;

/// <summary>Replays a recorded feedback run, and cuts its decisions into clips for sham feedback.</summary>
/// <remarks>
/// A clip has no artifact, since the person who is shown it brings their own. A trial that has one before its command
/// or its end is left out.
/// </remarks>
internal sealed class DonorRun : IDecisionOutput
{
    private const int LongestClipHops = 70 * Hop.PerSecond;

    // Imagery lingers in the decoder's window for about this long.
    private const double LingerSeconds = 1.5;

    private readonly List<DecisionEvent> _decisions = [];

    public bool KeepsHistory => true;

    /// <exception cref="BadInputException">A run cannot serve, or the runs are not alike.</exception>
    public static ShamScript ScriptOf(IReadOnlyList<string> paths, CancellationToken stop)
    {
        ShamScript script = new DonorRun().Read(paths[0], stop);
        foreach (string path in paths.Skip(1))
        {
            ShamScript other = new DonorRun().Read(path, stop);
            int[] otherOf =
            [
                .. script.Classes.Select((name, k) => other.IndexOf(new(name, name, 0, k == script.RestClass))),
            ];
            bool hasSameClasses = otherOf.Order().SequenceEqual(Enumerable.Range(0, other.Classes.Length));
            if (other.Style != script.Style || !hasSameClasses)
            {
                throw new BadInputException(
                    $"'{path}' differs from '{paths[0]}' in its classes, its control or the length of its trials. "
                        + "Give runs that were all made as the trial's runs will be."
                );
            }

            script = script with
            {
                Clips = [.. script.Clips, .. other.Clips.Select(clip => ShamScript.Renumber(clip, otherOf))],
            };
        }

        RequireEnough(script);
        return script;
    }

    public void Publish(in DecisionEvent decision) => _decisions.Add(decision);

    private static void RequireEnough(ShamScript script)
    {
        foreach ((int k, string name) in script.Classes.Index())
        {
            if (script.CountOf(k) < ShamScript.LeastTrials || !script.IsSound())
            {
                throw new BadInputException(
                    $"The donors' runs have {script.CountOf(k)} trials of '{name}' without an artifact. Sham needs "
                        + $"{ShamScript.LeastTrials} of each class, and some clean rest. Give more runs."
                );
            }
        }
    }

    private static RunStyle StyleOf(RecordingTarget files, IReadOnlyList<Marker> markers)
    {
        Protocol? protocol = ProtocolOf(files);
        if (protocol is null || !File.Exists(files.ModelPath))
        {
            throw new BadInputException(
                $"'{files.HeaderPath}' is not a feedback run with a protocol, or its model and settings are not "
                    + "beside it. Give a feedback run that 'bci session' or 'bci run' has recorded."
            );
        }

        bool wasBlinded = markers.Any(marker => marker.Label == Blinder.RunLabel);
        if (wasBlinded || protocol.CoAdaptive || protocol.Difficulty is not null)
        {
            throw new BadInputException(
                $"'{files.HeaderPath}' was blinded, co-adaptive or of changing difficulty. Give a plain feedback run."
            );
        }

        Tune? first = markers.Select(marker => EventMarkers.Parse(marker.Label)).OfType<Tune>().FirstOrDefault();
        return new RunStyle(
            first?.Tuning.Control ?? ControlMode.SelfPaced,
            first?.Tuning.Limit ?? CommandLimit.Always,
            protocol.ImagerySeconds,
            protocol.EndAtTarget
        );
    }

    private static Protocol? ProtocolOf(RecordingTarget files)
    {
        if (!File.Exists(files.SettingsPath))
        {
            return null;
        }

        try
        {
            using var settings = JsonDocument.Parse(TextFile.ReadAll(files.SettingsPath));
            return settings.RootElement.GetProperty("protocol").Deserialize(ProtocolJson.Default.Protocol);
        }
        catch (Exception failure) when (failure is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return null;
        }
    }

    private static bool IsClean(DecisionEvent decision) => decision.Armed && decision.Decision.IsTrusted;

    private static ShamClip ClipOf(int cue, DecisionEvent[] hops)
    {
        List<byte> feedback = [];
        foreach (Decision decision in hops.Select(hop => hop.Decision))
        {
            foreach (float value in decision.Feedback)
            {
                feedback.Add(ShamClip.ToByte(value));
            }
        }

        byte[] active = [.. hops.Select(hop => (byte)(hop.Decision.ClassIndex + 1))];
        int[] commands = [.. hops.Index().Where(hop => hop.Item.Command >= 0).Select(hop => hop.Index)];
        return new ShamClip(cue, [.. feedback], active, commands);
    }

    private ShamScript Read(string path, CancellationToken stop)
    {
        var files = new RecordingTarget(path);
        using IRecording recording = Recordings.Open(path);
        RunStyle style = StyleOf(files, recording.Markers);
        using var model = Model.Load(files.ModelPath);
        using var source = new RecordingSource(recording, double.PositiveInfinity);
        using var pipeline = LivePipeline.Start(source, model, new PipelineOptions { Outputs = [this] });
        pipeline.Wait(stop);
        stop.ThrowIfCancellationRequested();

        ModelDescription description = model.Description;
        return new ShamScript(
            description.ClassNames(),
            description.RestClass,
            style,
            [.. Cut(recording, description, style)]
        );
    }

    private IEnumerable<ShamClip> Cut(IRecording recording, ModelDescription model, RunStyle style)
    {
        double rateHz = recording.Signal.SampleRateHz;
        var reader = new CueReader(model, trialSamples: 0);
        int ClassOf(string label) =>
            label == MarkerLabels.RestTrial ? model.RestClass ?? model.Classes.Count : reader.ClassOf(label);

        Marker[] cues = [.. recording.Markers.Where(marker => ClassOf(marker.Label) >= 0)];
        foreach ((int number, Marker cue) in cues.Index())
        {
            long next = number + 1 < cues.Length ? cues[number + 1].Sample : recording.SampleCount;
            Marker[] during =
            [
                .. recording.Markers.Where(marker => marker.Sample > cue.Sample && marker.Sample < next),
            ];
            if (Array.Find(during, marker => marker.Label == MarkerLabels.Rest) is not { } end)
            {
                continue;
            }

            DecisionEvent[] hops = [.. Between(cue.Sample, next).TakeWhile(IsClean).Take(LongestClipHops)];
            long lastSample = Math.Min(end.Sample, cue.Sample + (long)(style.ImagerySeconds * rateHz));
            bool isDecided = hops.Any(hop => hop.Command >= 0);
            if (hops.Length > 0 && (isDecided || Between(cue.Sample, lastSample).All(IsClean)))
            {
                yield return ClipOf(ClassOf(cue.Label), hops);
            }

            IEnumerable<DecisionEvent> after = Between(end.Sample + (long)(LingerSeconds * rateHz), next);
            DecisionEvent[] rest = [.. after.SkipWhile(hop => !IsClean(hop)).TakeWhile(IsClean).Take(LongestClipHops)];
            if (rest.Length >= Hop.PerSecond)
            {
                yield return ClipOf(ShamClip.BetweenTrials, rest);
            }
        }
    }

    private IEnumerable<DecisionEvent> Between(long after, long last) =>
        _decisions.Where(decision => decision.Decision.Sample > after && decision.Decision.Sample <= last);
}
