using System.Numerics;
using System.Text.Json.Serialization;
using Bci.Core;
using Bci.Runtime.Protocols;
using Bci.Runtime.Quality;

namespace Bci.Runtime.Sessions;

internal enum FeedbackTask
{
    /// <summary>The Graz bar grows towards the decoded class.</summary>
    [JsonStringEnumMemberName("bar")]
    Bar,

    /// <summary>A cursor moves towards the decoded class, and should reach the cued target.</summary>
    [JsonStringEnumMemberName("cursor")]
    Cursor,
}

internal enum SceneKind
{
    /// <summary>Only the message.</summary>
    Message,
    Check,

    /// <summary>Cues, feedback or both.</summary>
    Task,
}

/// <summary>All that a display shows in one frame. The frame loop's thread only.</summary>
internal sealed class Scene
{
    public SceneKind Kind { get; set; }

    public FeedbackTask Task { get; set; }

    /// <summary>What is running, such as "Feedback run 1 of 2".</summary>
    public string Title { get; set; } = "";

    /// <summary>Stays on screen all the time, such as the notice that the subject is simulated.</summary>
    public string Banner { get; set; } = "";

    /// <summary>For the person in the cap.</summary>
    public string Message { get; set; } = "";

    /// <summary>The keys that work now.</summary>
    public string Hint { get; set; } = "";

    public IReadOnlyList<string> Classes { get; set; } = [];

    /// <summary>Null in a run without cues.</summary>
    public CuePhase? Phase { get; set; }

    /// <summary>The cued class while it is to be imagined, or -1.</summary>
    public int Target { get; set; } = -1;

    /// <summary>Null in a run without a model, or before its first decision.</summary>
    public Decision? Decision { get; set; }

    /// <summary>What the person is shown of the decisions; null while there is to be no feedback.</summary>
    public FeedbackMotion? Motion { get; set; }

    public OperatorStatus Status { get; } = new();

    public SignalHistory? History { get; set; }

    public QualityReport? Quality { get; set; }

    public Func<string, Vector3?> PositionOf { get; set; } = Core.Signals.Montage.PositionOf;

    /// <summary>Where a class lies on the screen, with y up: by its name if all names say so, otherwise spread round a circle from the left.</summary>
    public static Vector2[] DirectionsOf(IReadOnlyList<string> classes)
    {
        Vector2[] named =
        [
            .. classes
                .Select(name => name.ToUpperInvariant())
                .Select(name =>
                    Has(name, "LEFT") ? -Vector2.UnitX
                    : Has(name, "RIGHT") ? Vector2.UnitX
                    : Has(name, "FEET", "FOOT", "DOWN") ? -Vector2.UnitY
                    : Has(name, "TONGUE", "HANDS", "FISTS", "UP") ? Vector2.UnitY
                    : Vector2.Zero
                ),
        ];
        return !named.Contains(Vector2.Zero) && named.Distinct().Count() == named.Length
            ? named
            :
            [
                .. classes.Select(
                    (_, k) => new Vector2(-float.CosPi(2f * k / classes.Count), float.SinPi(2f * k / classes.Count))
                ),
            ];

        static bool Has(string name, params string[] words) =>
            words.Any(word => name.Contains(word, StringComparison.Ordinal));
    }
}

/// <summary>The figures that only the operator sees. They change a few times a second, so that they can be read.</summary>
internal sealed class OperatorStatus
{
    private volatile string _notice = "";

    public double BudgetMs { get; set; }

    /// <summary>Over the last 16 seconds; NaN without decisions.</summary>
    public double LatencyP50Ms { get; set; } = double.NaN;

    public double LatencyP99Ms { get; set; } = double.NaN;

    public string Latency { get; set; } = "";

    public string Signal { get; set; } = "";

    public string Quality { get; set; } = "";

    public string Progress { get; set; } = "";

    public string Score { get; set; } = "";

    public string Recording { get; set; } = "";

    /// <summary>The latest fault; set from any thread.</summary>
    public string Notice
    {
        get => _notice;
        set => _notice = value;
    }
}
