using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Formats.Text;
using Bci.Runtime.Settings;

namespace Bci.Sessions.Protocols;

/// <summary>The timing of a cued run after the Graz paradigm: cross, beep, arrow, imagery, rest.</summary>
internal sealed record Protocol
{
    public static BuiltIn<Protocol> Library { get; } = new("protocols", "protocol", ProtocolJson.Default.Protocol);

    public string Description { get; set; } = "";

    /// <summary>Each is also the marker of its cue. A feedback run takes its model's classes instead.</summary>
    public string[] Classes { get; set; } = ["left", "right"];

    public int TrialsPerClass { get; set; } = 20;

    /// <summary>Trials in which the person is to do nothing. With 0, a switch has as many as of its movement.</summary>
    public int RestTrials { get; set; }

    /// <summary>Whether a trial ends at its first command, or when the cursor arrives.</summary>
    public bool EndAtTarget { get; set; }

    /// <summary>Whether a calibration run gives feedback, with a model that is fitted again between trials.</summary>
    public bool CoAdaptive { get; set; }

    /// <summary>Quiet signal before the first trial.</summary>
    public double LeadInSeconds { get; set; } = 10;

    public double FixationSeconds { get; set; } = 2;

    /// <summary>How long before the cue the beep sounds; null for no beep.</summary>
    public double? BeepSeconds { get; set; } = 1;

    /// <summary>How long the arrow stays.</summary>
    public double CueSeconds { get; set; } = 1.25;

    /// <summary>From the cue to the end of the imagery, or to the timeout.</summary>
    public double ImagerySeconds { get; set; } = 4;

    public double RestSeconds { get; set; } = 2;

    /// <summary>Up to this much is added to each rest at random, so that no cue can be foreseen.</summary>
    public double RestJitterSeconds { get; set; } = 1;

    /// <summary>0 for no breaks.</summary>
    public int TrialsBetweenBreaks { get; set; } = 20;

    public double BreakSeconds { get; set; } = 20;

    /// <summary>Takes precedence over the settings and the operator; null leaves it to them.</summary>
    public ControlMode? Control { get; set; }

    /// <inheritdoc cref="Control"/>
    public CommandLimit? Commands { get; set; }

    /// <summary>Whether it is only for one movement against rest.</summary>
    public bool NeedsSwitch { get; set; }

    /// <summary>Null keeps the model's thresholds.</summary>
    public DifficultySettings? Difficulty { get; set; }

    /// <summary>If set, the run is a rest baseline and has no trials.</summary>
    public BaselineSettings? Baseline { get; set; }

    public ParticipantTexts Texts { get; set; } = new();

    /// <summary>By class name. A class without one has an arrow and its name.</summary>
    public Dictionary<string, CueSettings>? Cues { get; set; }

    public static Protocol Load(string nameOrPath)
    {
        Protocol protocol = Library.Load(nameOrPath);
        string where = $"the protocol '{nameOrPath}'";
        protocol.Validate(where);
        protocol.RequireUnicode(nameOrPath);
        foreach ((string name, CueSettings cue) in protocol.Cues ?? [])
        {
            cue.Load(Path.GetDirectoryName(nameOrPath) ?? "", $"cues.{name}", where);
        }

        return protocol;
    }

    /// <summary>Such as "cued control with commands for the cued class only".</summary>
    public static string Describe(ControlMode? control, CommandLimit? commands)
    {
        string limit = commands switch
        {
            CommandLimit.Trials => " with commands in trials only",
            CommandLimit.CuedClass => " with commands for the cued class only",
            _ => "",
        };
        return $"{(control == ControlMode.Cued ? "cued" : "self-paced")} control{limit}";
    }

    /// <summary>A tuning with the protocol's control and limit in place of its own.</summary>
    public Tuning Impose(Tuning tuning) =>
        tuning with
        {
            Control = Control ?? tuning.Control,
            Limit = Commands ?? tuning.Limit,
        };

    /// <summary>Refuses classes that it cannot give trials for.</summary>
    public void RequireFit(IReadOnlyList<ClassCue> classes, int? restClass)
    {
        if (Baseline is not null)
        {
            throw new BadInputException(
                "This protocol is a rest baseline and has no trials. Give it to 'bci record --protocol' or to "
                    + "'bci session --baseline'."
            );
        }

        string[] movements = [.. classes.Where((_, k) => k != restClass).Select(known => known.Name)];
        if (NeedsSwitch && movements.Length != 1)
        {
            throw new BadInputException(
                $"This protocol is for one movement against rest, but the classes are {string.Join(", ", movements)}. "
                    + "Calibrate with the protocol switch, or give a model that is one."
            );
        }
    }

    /// <summary>The classes that the protocol names itself, each cued by its name.</summary>
    public ClassCue[] OwnClasses() => [.. Classes.Select(name => new ClassCue(name, name))];

    /// <summary>What a run cues: these classes in their order, and rest trials last unless one is rest.</summary>
    public CuedClass[] Cued(IReadOnlyList<ClassCue> classes, int? restClass)
    {
        if (Baseline is not null)
        {
            return [];
        }

        int restTrials = RestTrials > 0 ? RestTrials : TrialsPerClass;
        List<CuedClass> cued = [];
        foreach ((int index, ClassCue known) in classes.Index())
        {
            cued.Add(
                index == restClass
                    ? new CuedClass(known.Name, MarkerLabels.RestTrial, restTrials, IsRest: true)
                    : new CuedClass(known.Name, known.Cue, TrialsPerClass, IsRest: false)
            );
        }

        if (restClass is null && (RestTrials > 0 || classes.Count == 1))
        {
            cued.Add(new CuedClass(MarkerLabels.RestTrial, MarkerLabels.RestTrial, restTrials, IsRest: true));
        }

        return [.. cued];
    }

    /// <summary>The longest that a run of so many trials takes on average, without pauses.</summary>
    public double MinutesFor(int trials)
    {
        if (Baseline is { } baseline)
        {
            return (LeadInSeconds + baseline.EyesOpenSeconds + baseline.EyesClosedSeconds) / 60;
        }

        int breaks = TrialsBetweenBreaks == 0 ? 0 : (trials - 1) / TrialsBetweenBreaks;
        double trialSeconds = FixationSeconds + ImagerySeconds + RestSeconds + (RestJitterSeconds / 2);
        return (LeadInSeconds + (trials * trialSeconds) + (breaks * BreakSeconds)) / 60;
    }

    public void Validate(string where)
    {
        RequireClasses(where);
        var limits = new SettingLimits(where);
        limits.Require("trialsPerClass", TrialsPerClass, 1, 10_000);
        limits.Require("restTrials", RestTrials, 0, 10_000);
        limits.Require("leadInSeconds", LeadInSeconds, 0, 3600);
        limits.Require("fixationSeconds", FixationSeconds, 0, 60);
        limits.Require("beepSeconds", BeepSeconds ?? 0, 0, FixationSeconds);
        limits.Require("imagerySeconds", ImagerySeconds, Trial.EndSeconds, 60);
        limits.Require("cueSeconds", CueSeconds, 0.1, ImagerySeconds);
        limits.Require("restSeconds", RestSeconds, 0.1, 600);
        limits.Require("restJitterSeconds", RestJitterSeconds, 0, 600);
        limits.Require("trialsBetweenBreaks", TrialsBetweenBreaks, 0, 10_000);
        limits.Require("breakSeconds", BreakSeconds, 0, 3600);
        Texts.Validate(where);
        if (Difficulty is { } difficulty)
        {
            limits.Require("difficulty.targetHitRate", difficulty.TargetHitRate, 0.5, 0.95);
            limits.Require(
                "difficulty.startLevel",
                difficulty.StartLevel,
                Staircase.LowestLevel,
                Staircase.HighestLevel
            );
            RequireSelfPaced(where);
        }

        if (Baseline is { } baseline)
        {
            limits.Require("baseline.eyesOpenSeconds", baseline.EyesOpenSeconds, 20, 600);
            limits.Require("baseline.eyesClosedSeconds", baseline.EyesClosedSeconds, 20, 600);
            RequireNoTrials(where);
        }
    }

    // A file in a code page is read as Western European, which would show a Chinese or Arabic patient nonsense.
    private void RequireUnicode(string path)
    {
        IEnumerable<string?> labels = Cues?.Values.Select(cue => cue.Text) ?? [];
        if (Ascii.IsValid(string.Concat(Texts.ByKey().Values.Concat(labels))) || !File.Exists(path))
        {
            return;
        }

        byte[] bytes = File.ReadAllBytes(path);
        bool isUtf16 = bytes.AsSpan().Contains((byte)0);
        if (!isUtf16 && !Utf8.IsValid(bytes))
        {
            throw new BadInputException(
                $"The protocol '{path}' is saved in a code page that it does not name, so its texts cannot be read "
                    + "for sure. Save it as UTF-8."
            );
        }
    }

    // Cued control chooses in every trial, so its thresholds change only how soon.
    private void RequireSelfPaced(string where)
    {
        if (Control != ControlMode.SelfPaced || CoAdaptive)
        {
            throw new BadInputException(
                $"In {where}, difficulty needs \"control\": \"self-paced\" and no coAdaptive. Correct it."
            );
        }
    }

    private void RequireNoTrials(string where)
    {
        var bare = new Protocol
        {
            Description = Description,
            LeadInSeconds = LeadInSeconds,
            Baseline = Baseline,
            Texts = Texts,
        };
        if (!Classes.SequenceEqual(bare.Classes) || this with { Classes = bare.Classes } != bare)
        {
            throw new BadInputException(
                $"In {where}, a baseline has no trials. Keep only baseline, leadInSeconds, texts and description."
            );
        }
    }

    private void RequireClasses(string where)
    {
        string[] reserved =
        [
            MarkerLabels.Fixation,
            MarkerLabels.Beep,
            MarkerLabels.Rest,
            MarkerLabels.Break,
            MarkerLabels.Pause,
            Marker.GapLabel,
        ];
        string[] taken = [.. reserved, .. Classes];
        bool IsUnfit(string name) =>
            string.IsNullOrWhiteSpace(name) || taken.Count(other => CueLabels.Matches(other, name)) > 1;

        if (
            Classes.Length is < 1 or > Decision.MaxClasses
            || Classes.Any(IsUnfit)
            || Classes.All(MarkerLabels.NamesRest)
        )
        {
            throw new BadInputException(
                $"In {where}, classes is [{string.Join(", ", Classes)}]. Give 1 to {Decision.MaxClasses} different "
                    + $"names of movements other than {string.Join(", ", reserved)}. "
                    + $"For trials of rest, add '{MarkerLabels.RestTrial}' or set restTrials."
            );
        }
    }
}

/// <summary>One kind of trial in a run.</summary>
/// <param name="Cue">Its marker.</param>
internal sealed record CuedClass(string Name, string Cue, int Trials, bool IsRest);

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    UseStringEnumConverter = true,
    WriteIndented = true,
    NewLine = "\n"
)]
[JsonSerializable(typeof(Protocol))]
internal sealed partial class ProtocolJson : JsonSerializerContext;
