using Bci.Core;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Protocols;

namespace Bci.Runtime.Sessions;

/// <summary>Keeps the operator's figures up to date.</summary>
internal sealed class StatusWriter(Scene scene, LivePipeline pipeline, SignalInfo signal)
{
    private const double EverySeconds = 0.25;

    private readonly double[] _latencies = new double[256],
        _sorted = new double[256];
    private long _count,
        _misses;
    private double _writtenAt;

    public void Add(in DecisionEvent decision)
    {
        if (decision.Decision.State != DecisionState.Stale)
        {
            _latencies[_count++ % _latencies.Length] = decision.LatencyMs;
            _misses += decision.LatencyMs > scene.Status.BudgetMs ? 1 : 0;
        }
    }

    public void Update(double nowSeconds, CueSequence? cues, RunScore? score, bool atOnce)
    {
        if (nowSeconds - _writtenAt < EverySeconds && !atOnce)
        {
            return;
        }

        _writtenAt = nowSeconds;
        OperatorStatus status = scene.Status;
        Span<double> sorted = _sorted.AsSpan(0, (int)Math.Min(_count, _sorted.Length));
        _latencies.AsSpan(0, sorted.Length).CopyTo(sorted);
        sorted.Sort();
        (status.LatencyP50Ms, status.LatencyP99Ms) = sorted.IsEmpty
            ? (double.NaN, double.NaN)
            : (sorted[sorted.Length / 2], sorted[(int)(0.99 * sorted.Length)]);
        status.Latency = sorted.IsEmpty
            ? ""
            : $"p50 {status.LatencyP50Ms:F2}, p99 {status.LatencyP99Ms:F2} of {status.BudgetMs} ms{(_misses > 0 ? $", {_misses} late" : "")}";

        double measuredHz = pipeline.MeasuredRateHz;
        status.Signal =
            pipeline.SampleCount == 0 ? "no signal yet"
            : !pipeline.IsFlowing ? "no usable signal"
            : double.IsNaN(measuredHz) ? $"{signal.SampleRateHz:0.##} Hz"
            : $"{measuredHz:F1} of {signal.SampleRateHz:0.##} Hz";
        status.Quality = scene.Quality?.Summary ?? "";

        var elapsed = TimeSpan.FromSeconds(pipeline.SampleCount / signal.SampleRateHz);
        status.Progress =
            $"{(int)elapsed.TotalMinutes}:{elapsed.Seconds:00}"
            + (
                cues is null
                    ? ""
                    : $", trial {Math.Min(cues.Completed + (cues.Phase == CuePhase.Rest ? 0 : 1), cues.TrialCount)}{(cues.TrialCount < 1000 ? $" of {cues.TrialCount}" : "")}"
                        + $"{(cues.VoidTrials > 0 ? $", {cues.VoidTrials} void" : "")}{(cues.PauseWanted && cues.Phase != CuePhase.Paused ? ", pausing" : "")}"
            );
        status.Score = score is not { Trials: > 0 }
            ? ""
            : $"{score.Right} of {score.Trials} right{(scene.Task == FeedbackTask.Cursor ? $", {score.Hits} on target" : "")}";
        status.Recording =
            pipeline.Recorder is not { } recorder ? ""
            : recorder.HasFailed ? "RECORDING HAS STOPPED"
            : $"recording {Path.GetFileName(recorder.Target.HeaderPath)}";
    }
}
