using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Runtime.Settings;

namespace Bci.Runtime.Protocols;

/// <summary>The timing of a cued run after the Graz paradigm: cross, beep, arrow, imagery, rest. All times are seconds.</summary>
internal sealed record Protocol
{
    public const string FixationLabel = "fixation",
        BeepLabel = "beep",
        RestLabel = "rest",
        BreakLabel = "break",
        PauseLabel = "pause";

    public static BuiltIn<Protocol> Library { get; } = new("protocols", "protocol", SettingsJson.Default.Protocol);

    public string Description { get; set; } = "";

    /// <summary>Each is also the marker of its cue. A feedback run takes its model's classes instead.</summary>
    public string[] Classes { get; set; } = ["left", "right"];

    public int TrialsPerClass { get; set; } = 20;

    /// <summary>Quiet signal before the first trial.</summary>
    public double LeadInSeconds { get; set; } = 10;

    public double FixationSeconds { get; set; } = 2;

    /// <summary>How long before the cue the beep sounds; null for no beep.</summary>
    public double? BeepSeconds { get; set; } = 1;

    /// <summary>How long the arrow stays.</summary>
    public double CueSeconds { get; set; } = 1.25;

    /// <summary>From the cue to the end of the imagery.</summary>
    public double ImagerySeconds { get; set; } = 4;

    public double RestSeconds { get; set; } = 2;

    /// <summary>Up to this much is added to each rest at random, so that no cue can be foreseen.</summary>
    public double RestJitterSeconds { get; set; } = 1;

    /// <summary>0 for no breaks.</summary>
    public int TrialsBetweenBreaks { get; set; } = 20;

    public double BreakSeconds { get; set; } = 20;

    public static Protocol Load(string nameOrPath)
    {
        Protocol protocol = Library.Load(nameOrPath);
        protocol.Validate($"the protocol '{nameOrPath}'");
        return protocol;
    }

    public double MinutesFor(int classCount)
    {
        int trials = classCount * TrialsPerClass,
            breaks = TrialsBetweenBreaks == 0 ? 0 : (trials - 1) / TrialsBetweenBreaks;
        return (
                LeadInSeconds
                + (trials * (FixationSeconds + ImagerySeconds + RestSeconds + (RestJitterSeconds / 2)))
                + (breaks * BreakSeconds)
            ) / 60;
    }

    /// <summary>Shuffles within sets of two trials per class, so that a run stopped early is still balanced and no class comes five times in a row.</summary>
    public int[] Order(int classCount, Random random)
    {
        int[] order = [.. Enumerable.Range(0, classCount * TrialsPerClass).Select(trial => trial % classCount)];
        for (int start = 0; start < order.Length; start += 2 * classCount)
        {
            random.Shuffle(order.AsSpan(start, Math.Min(2 * classCount, order.Length - start)));
        }

        return order;
    }

    public void Validate(string where)
    {
        string[] reserved = [FixationLabel, BeepLabel, RestLabel, BreakLabel, PauseLabel, Marker.GapLabel];
        if (
            Classes.Length is < 2 or > Decision.MaxClasses
            || Classes.Any(name =>
                string.IsNullOrWhiteSpace(name)
                || reserved.Concat(Classes).Count(other => CueLabels.Matches(other, name)) > 1
            )
        )
        {
            throw new BadInputException(
                $"In {where}, classes is [{string.Join(", ", Classes)}]. Give 2 to {Decision.MaxClasses} different names other than {string.Join(", ", reserved)}."
            );
        }

        var limits = new SettingLimits(where);
        limits.Require("trialsPerClass", TrialsPerClass, 1, 10_000);
        limits.Require("leadInSeconds", LeadInSeconds, 0, 3600);
        limits.Require("fixationSeconds", FixationSeconds, 0, 60);
        limits.Require("beepSeconds", BeepSeconds ?? 0, 0, FixationSeconds);
        limits.Require("imagerySeconds", ImagerySeconds, Trial.EndSeconds, 60);
        limits.Require("cueSeconds", CueSeconds, 0.1, ImagerySeconds);
        limits.Require("restSeconds", RestSeconds, 0.1, 600);
        limits.Require("restJitterSeconds", RestJitterSeconds, 0, 600);
        limits.Require("trialsBetweenBreaks", TrialsBetweenBreaks, 0, 10_000);
        limits.Require("breakSeconds", BreakSeconds, 0, 3600);
    }
}
