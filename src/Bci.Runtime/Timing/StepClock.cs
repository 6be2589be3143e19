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
        _stepMs[(int)finished] = 1000 * (now - _lapSeconds);
        _lapSeconds = now;
    }

    /// <summary>Ends a hop whose decision is handed over now.</summary>
    public StepTimes Take(double latencyMs, double nowSeconds)
    {
        var times = new StepTimes(
            WaitingMs: 0,
            _stepMs[(int)HopStep.FrontEnd],
            _stepMs[(int)HopStep.Stages],
            _stepMs[(int)HopStep.Features],
            _stepMs[(int)HopStep.Classifier],
            RuleMs: 1000 * (nowSeconds - _lapSeconds)
        );
        double workMs = times.FrontEndMs + times.StagesMs + times.FeaturesMs + times.ClassifierMs + times.RuleMs;
        Array.Clear(_stepMs);
        return times with { WaitingMs = Math.Max(0, latencyMs - workMs) };
    }
}
