using Bci.Core;
using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;

namespace Bci.Cli.Live;

/// <summary>A snapshot as one line of text. A narrow terminal cuts its end, so what matters most comes first.</summary>
internal static class StatusLine
{
    private const int BarCells = 10;
    private const int CueWidth = 10;
    private const int MostBadNamed = 6;
    private const string Gap = "  ";

    /// <param name="width">The columns that will be shown. The line may be longer, but the bad channels fit.</param>
    public static string Of(SessionSnapshot scene, int width) =>
        scene.Kind == SceneKind.Check ? CheckLine(scene, width) : TaskLine(scene, width);

    private static string CheckLine(SessionSnapshot scene, int width)
    {
        OperatorStatus status = scene.Status;
        string whole = Join(status.Progress, status.Signal, scene.Signal?.Summary ?? "");
        if (whole.Length <= width || scene.Signal is null or { IsOk: true })
        {
            return whole;
        }

        int room = width - status.Progress.Length - Gap.Length;
        return Join(status.Progress, BadChannels(scene.Signal, room), status.Signal);
    }

    private static string TaskLine(SessionSnapshot scene, int width)
    {
        OperatorStatus status = scene.Status;
        string alarms = Join(
            scene.Control is { Armed: false } ? "DISARMED" : "",
            status.RecordingHasFailed ? status.Recording : ""
        );

        // The bar gives way to the bad channels, and then their names give way to a count.
        string bad = BadChannels(scene.Signal, width - Join(Cue(scene), alarms).Length - Gap.Length);
        string head = Join(Cue(scene), Bar(scene), alarms, bad);
        if (head.Length > width)
        {
            head = Join(Cue(scene), alarms, bad);
        }

        string recording = status.RecordingHasFailed ? "" : status.Recording;
        return Join(head, State(scene), status.Progress, status.Score, status.Latency, status.Signal, recording);
    }

    private static string Join(params string[] parts) => string.Join(Gap, parts.Where(part => part.Length > 0));

    private static string Cue(SessionSnapshot scene)
    {
        if (scene.Message.Length > 0)
        {
            return scene.Message.Split('\n')[^1].PadRight(CueWidth);
        }

        if (scene.Target >= 0)
        {
            ClassView cued = scene.Classes[scene.Target];
            return Arrow(cued with { Name = scene.Presentation.CueOf(scene.Target).Text ?? cued.Name })
                .PadRight(CueWidth);
        }

        if (scene.Phase is CuePhase.Fixation or CuePhase.Beep or CuePhase.EyesOpen)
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

    /// <summary>Names as many as fit in <paramref name="room"/> columns, and counts the rest.</summary>
    private static string BadChannels(SignalView? signal, int room)
    {
        IEnumerable<ChannelView> channels = (signal?.Channels ?? []).Where(channel => channel.IsBad);
        string[] bad = [.. channels.Select(channel => channel.Name.TrimEnd('.'))];
        for (int named = Math.Min(bad.Length, MostBadNamed); named > 0; named--)
        {
            string more = named < bad.Length ? $" +{bad.Length - named}" : "";
            string text = $"bad: {string.Join(' ', bad[..named])}{more}";
            if (text.Length <= room)
            {
                return text;
            }
        }

        return bad.Length > 0 ? $"bad: {bad.Length}" : "";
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
