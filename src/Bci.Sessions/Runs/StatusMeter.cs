using Bci.Core;
using Bci.Core.Numerics;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Recording;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>Makes the operator's figures.</summary>
internal sealed class StatusMeter(LivePipeline pipeline, SignalInfo signal, SessionRecorder? recorder, double budgetMs)
{
    private const int RecentDecisions = 256;

    // A protocol with this many trials is meant to go on until it is stopped.
    private const int EndlessTrials = 1000;

    private readonly double[] _latencies = new double[RecentDecisions];
    private long _count;
    private long _misses;

    public void Add(in DecisionEvent decision)
    {
        if (!decision.IsTimed)
        {
            return;
        }

        _latencies[_count % RecentDecisions] = decision.LatencyMs;
        _count++;
        if (decision.LatencyMs > budgetMs)
        {
            _misses++;
        }
    }

    public OperatorStatus Read(CueSequence? cues, RunScore? score, SessionMessage notice)
    {
        double[] recent = _latencies[..(int)Math.Min(_count, RecentDecisions)];
        Array.Sort(recent);
        double p50 = Quantiles.OfSorted(recent, 0.5, QuantileMethod.Higher);
        double p99 = Quantiles.OfSorted(recent, 0.99, QuantileMethod.Higher);
        string late = _misses > 0 ? $", {_misses} late" : "";
        return new OperatorStatus
        {
            BudgetMs = budgetMs,
            LatencyP99Ms = p99,
            Latency = recent.Length == 0 ? "" : $"p50 {p50:F2}, p99 {p99:F2} of {budgetMs} ms{late}",
            Signal = SignalText(),
            HasSignal = pipeline.SampleCount > 0,
            IsFlowing = pipeline.IsFlowing,
            Progress = ProgressText(cues),
            Score = score?.Summary() ?? "",
            Recording = RecordingText(),
            RecordingHasFailed = recorder?.HasFailed == true,
            Notice = notice.TimedText,
            NoticeIsGood = !notice.IsWarning,
        };
    }

    private string SignalText()
    {
        if (pipeline.SampleCount == 0)
        {
            return "no signal yet";
        }

        if (!pipeline.IsFlowing)
        {
            return "no usable signal";
        }

        double measuredHz = pipeline.MeasuredRateHz;
        string declared = $"{signal.SampleRateHz:0.##} Hz";
        return double.IsNaN(measuredHz) ? declared : $"{measuredHz:F1} of {declared}";
    }

    private string ProgressText(CueSequence? cues)
    {
        var elapsed = TimeSpan.FromSeconds(pipeline.SampleCount / signal.SampleRateHz);
        List<string> parts = [$"{(int)elapsed.TotalMinutes}:{elapsed.Seconds:00}"];
        if (cues is null or { TrialCount: 0 })
        {
            return parts[0];
        }

        int trial = Math.Min(cues.Completed + (cues.Phase == CuePhase.Rest ? 0 : 1), cues.TrialCount);
        parts.Add(cues.TrialCount < EndlessTrials ? $"trial {trial} of {cues.TrialCount}" : $"trial {trial}");
        if (cues.VoidTrials > 0)
        {
            parts.Add($"{cues.VoidTrials} void");
        }

        if (cues.PauseWanted && cues.Phase != CuePhase.Paused)
        {
            parts.Add("pausing");
        }

        return string.Join(", ", parts);
    }

    private string RecordingText()
    {
        if (recorder is null)
        {
            return "";
        }

        return recorder.HasFailed
            ? "RECORDING HAS STOPPED"
            : $"recording {Path.GetFileName(recorder.Target.HeaderPath)}";
    }
}
