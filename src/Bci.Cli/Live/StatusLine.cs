using Bci.Core;
using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;

namespace Bci.Cli.Live;

/// <summary>A snapshot as one line of text. A narrow terminal cuts its end, so what matters most comes first.</summary>
internal static class StatusLine
{
    private const int BarCells = 10;
    private const int CueWidth = 10;
    private const int MostBadNamed = 4;

    public static string Of(SessionSnapshot scene)
    {
        OperatorStatus status = scene.Status;
        string[] parts =
            scene.Kind == SceneKind.Check
                ? [status.Progress, status.Signal, scene.Signal?.Summary ?? ""]
                :
                [
                    Cue(scene),
                    Bar(scene),
                    scene.Control is { Armed: false } ? "DISARMED" : "",
                    status.RecordingHasFailed ? status.Recording : "",
                    BadChannels(scene.Signal),
                    State(scene),
                    status.Progress,
                    status.Score,
                    status.Latency,
                    status.Signal,
                    status.RecordingHasFailed ? "" : status.Recording,
                ];
        return string.Join("  ", parts.Where(part => part.Length > 0));
    }

    private static string Cue(SessionSnapshot scene)
    {
        if (scene.Message.Length > 0)
        {
            return scene.Message.PadRight(CueWidth);
        }

        if (scene.Target >= 0)
        {
            return Arrow(scene.Classes[scene.Target]).PadRight(CueWidth);
        }

        if (scene.Phase is CuePhase.Fixation or CuePhase.Beep)
        {
            return "    +".PadRight(CueWidth);
        }

        return (scene.Outcome?.Text ?? "").PadRight(scene.Phase is null ? 0 : CueWidth);
    }

    private static string Arrow(ClassView cued) =>
        cued.Direction switch
        {
            _ when cued.IsRest => $"( {cued.Name} )",
            { X: < -0.5f } => $"<<< {cued.Name}",
            { X: > 0.5f } => $"{cued.Name} >>>",
            { Y: < 0 } => $"vvv {cued.Name}",
            _ => $"^^^ {cued.Name}",
        };

    /// <summary>
    /// The Graz bar of the class with the most feedback. It has only two sides, so up and down fill both.
    /// </summary>
    private static string Bar(SessionSnapshot scene)
    {
        if (scene.Latest is not { Decision: var decision } || (scene.Outcome is not null && !scene.ShowsFeedback))
        {
            return "";
        }

        float longest = 0;
        float side = 0;
        for (int k = 0; k < decision.Feedback.Length && scene.ShowsFeedback; k++)
        {
            if (decision.Feedback[k] > longest && !scene.Classes[k].IsRest)
            {
                longest = decision.Feedback[k];
                side = scene.Classes[k].Direction.X;
            }
        }

        string filled = new('█', (int)Math.Round(longest * BarCells));
        string left = side < 0.5f ? filled : "";
        string right = side > -0.5f ? filled : "";
        return $"{left.PadLeft(BarCells, '·')}|{right.PadRight(BarCells, '·')}";
    }

    private static string BadChannels(SignalView? signal)
    {
        string[] bad = [.. (signal?.Channels ?? []).Where(channel => channel.IsBad).Select(channel => channel.Name)];
        if (bad.Length == 0)
        {
            return "";
        }

        string more = bad.Length > MostBadNamed ? $" +{bad.Length - MostBadNamed}" : "";
        return $"bad: {string.Join(' ', bad.Take(MostBadNamed))}{more}";
    }

    private static string State(SessionSnapshot scene)
    {
        if (scene.Latest is not { Decision: var decision })
        {
            return "";
        }

        string state = decision.State.ToString().ToLowerInvariant();
        if (decision.State == DecisionState.Artifact)
        {
            return $"{state}: keep still";
        }

        string name = decision.ClassIndex < 0 ? "-" : scene.Classes[decision.ClassIndex].Name;
        return $"{state, -8} {name, -5} {System.Numerics.Tensors.TensorPrimitives.Max(decision.Probabilities):F2}";
    }
}
