using Bci.Core.Decoding;

namespace Bci.Runtime.Timing;

/// <summary>Where one decision's latency went. The parts add up to it.</summary>
/// <param name="WaitingMs">Late delivery, waking the decoder thread, and earlier hops of the same block.</param>
internal readonly record struct StepTimes(
    double WaitingMs,
    double FrontEndMs,
    double StagesMs,
    double FeaturesMs,
    double ClassifierMs,
    double RuleMs
)
{
    public static IReadOnlyList<string> Names { get; } =
    ["waiting", "frontEnd", "stages", "features", "classifier", "rule"];

    /// <param name="step">An index into <see cref="Names"/>.</param>
    public double this[int step] =>
        step switch
        {
            0 => WaitingMs,
            1 => FrontEndMs,
            2 => StagesMs,
            3 => FeaturesMs,
            4 => ClassifierMs,
            _ => RuleMs,
        };
}

/// <summary>A stopwatch for the decoder's probe. The decoder thread only.</summary>
internal sealed class StepClock
{
    private readonly double[] _stepMs = new double[(int)HopStep.Classifier + 1];
    private double _lapSeconds;

    /// <summary>No work before this moment counts towards a step.</summary>
    public void StartAt(double seconds) => _lapSeconds = Math.Max(_lapSeconds, seconds);

    public void Lap(HopStep finished)
    {
        double now = Clock.NowSeconds;
        (_stepMs[(int)finished], _lapSeconds) = (1000 * (now - _lapSeconds), now);
    }

    /// <summary>Ends a hop whose decision is handed over now.</summary>
    public StepTimes Take(double latencyMs, double nowSeconds)
    {
        double[] ms = _stepMs;
        double ruleMs = 1000 * (nowSeconds - _lapSeconds);
        var times = new StepTimes(
            Math.Max(0, latencyMs - ms[0] - ms[1] - ms[2] - ms[3] - ruleMs),
            ms[0],
            ms[1],
            ms[2],
            ms[3],
            ruleMs
        );
        Array.Clear(ms);
        return times;
    }
}
