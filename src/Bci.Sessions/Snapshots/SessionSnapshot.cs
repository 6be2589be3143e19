using System.Collections.ObjectModel;
using System.Numerics;
using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Outputs;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Snapshots;

internal enum SceneKind
{
    /// <summary>Only the message.</summary>
    Message,

    /// <summary>The signal itself.</summary>
    Check,

    /// <summary>Cues, feedback or both.</summary>
    Task,
}

/// <summary>Which answer a session is waiting for.</summary>
internal enum Question
{
    None,

    /// <summary>Continue or stop.</summary>
    GoOn,

    /// <summary>Continue to accept, decline, or stop.</summary>
    Offer,
}

/// <summary>All that a view shows of a session at one moment. It never changes, so any thread may hold it.</summary>
internal sealed record SessionSnapshot
{
    /// <summary>The cursor has arrived within this distance of a target, which lies at 1.</summary>
    public const float TargetRadius = 0.14f;

    public SceneKind Kind { get; init; }

    public FeedbackTask Task { get; init; }

    /// <summary>What is running, such as "Feedback run 1 of 2".</summary>
    public string Title { get; init; } = "";

    /// <summary>Stays on screen all the time, such as the notice that the subject is simulated.</summary>
    public string Banner { get; init; } = "";

    /// <summary>For the person in the cap, in place of the task.</summary>
    public string Message { get; init; } = "";

    public Question Question { get; init; }

    /// <summary>
    /// The model's classes in their order. Rest trials, if they are no class of the model, come last.
    /// </summary>
    public IReadOnlyList<ClassView> Classes { get; init; } = [];

    /// <summary>Null in a run without a protocol.</summary>
    public CuePhase? Phase { get; init; }

    /// <summary>Rises with every phase of the session. A screen names it when it has first shown the phase.</summary>
    public long PhaseNumber { get; init; }

    /// <summary>The cued class while it is to be imagined, or -1.</summary>
    public int Target { get; init; } = -1;

    /// <summary>Null in a run without a model, or before its first decision.</summary>
    public DecisionEvent? Latest { get; init; }

    /// <summary>Whether the person is to see the bar or the cursor now.</summary>
    public bool ShowsFeedback { get; init; }

    /// <summary>Tells the person why the feedback stands still; empty while it moves.</summary>
    public string Obstacle { get; init; } = "";

    /// <summary>With y up.</summary>
    public Vector2 Cursor { get; init; }

    /// <summary>The class whose target the cursor rests on, or -1.</summary>
    public int Reached { get; init; } = -1;

    /// <summary>The class of a command that has just been sent, or -1.</summary>
    public int Commanded { get; init; } = -1;

    /// <summary>Of the trial that has just ended, while it is to be shown.</summary>
    public TrialOutcome? Outcome { get; init; }

    public OperatorStatus Status { get; init; } = new();

    /// <summary>Null in a run without a model.</summary>
    public ControlView? Control { get; init; }

    /// <summary>Null until a second of signal has been checked, or if nobody is watching.</summary>
    public SignalView? Signal { get; init; }

    /// <summary>Each electrode's last value in kΩ; empty unless the amplifier sends them.</summary>
    public IReadOnlyDictionary<string, double> Impedances { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Null unless an application cues the trials.</summary>
    public TrainingView? Training { get; init; }

    public bool CanPause { get; init; }

    /// <summary>True from the request on, although a protocol finishes its trial first.</summary>
    public bool IsPaused { get; init; }

    /// <summary>A pause or a break disarms the outputs even so.</summary>
    public bool IsArmedByOperator { get; init; } = true;

    /// <summary>Whether a stand-in makes the signal, which can be told what to imagine.</summary>
    public bool CanSteer { get; init; }

    public bool HasBeeps { get; init; }

    /// <summary>The same object throughout a run.</summary>
    public Presentation Presentation { get; init; } = Presentation.Plain;

    /// <summary>Null unless the difficulty follows the person.</summary>
    public int? Level { get; init; }
}

/// <summary>
/// The figures that only the operator sees. They change a few times a second, so that they can be read.
/// </summary>
internal sealed record OperatorStatus
{
    public double BudgetMs { get; init; }

    /// <summary>Over the last 16 seconds; NaN without decisions.</summary>
    public double LatencyP99Ms { get; init; } = double.NaN;

    public string Latency { get; init; } = "";

    public string Signal { get; init; } = "";

    /// <summary>Whether any sample has arrived in this run.</summary>
    public bool HasSignal { get; init; }

    /// <summary>Whether fresh, trusted samples are arriving.</summary>
    public bool IsFlowing { get; init; }

    public string Progress { get; init; } = "";

    public string Score { get; init; } = "";

    public string Recording { get; init; } = "";

    public bool RecordingHasFailed { get; init; }

    /// <summary>The latest fault.</summary>
    public string Notice { get; init; } = "";

    /// <summary>Whether the notice tells of the end of a fault.</summary>
    public bool NoticeIsGood { get; init; }
}

/// <summary>How commands are made at present.</summary>
/// <param name="Name">Such as "cued" or "switch".</param>
/// <param name="Thresholds">[class], probabilities; NaN where none applies.</param>
/// <param name="Changes">What the operator has tuned, in words; empty if nothing.</param>
/// <param name="Channels">The model's.</param>
internal sealed record ControlView(
    string Name,
    bool Armed,
    IReadOnlyList<double> Thresholds,
    string Changes,
    IReadOnlyList<string> Channels,
    IReadOnlyList<string> DroppedChannels
)
{
    /// <summary>The model in use.</summary>
    public ModelDescription? Model { get; init; }

    public Tuning Tuning { get; init; } = Tuning.None;

    /// <summary>True in both arms of a blinded trial. Then only channels can be tuned.</summary>
    public bool IsBlinded { get; init; }
}
