using System.Diagnostics.Metrics;
using Bci.Runtime.Outputs;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Pipeline;

/// <summary>
/// Publishes a run through the meter "Bci.Runtime". A listener reads the counters on its own thread and gets the times
/// on
/// an output's thread, so none of its code runs on the decoder's.
/// </summary>
internal sealed class PipelineMetrics : IDecisionOutput, IDisposable
{
    public const string MeterName = "Bci.Runtime";

    private static readonly InstrumentAdvice<double> Buckets = new()
    {
        HistogramBucketBoundaries = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000],
    };

    private readonly Meter _meter;
    private readonly Histogram<double> _latency;
    private readonly Histogram<double> _steps;

    public PipelineMetrics(string sourceName)
    {
        _meter = new Meter(MeterName, version: null, tags: [new("source", sourceName)]);
        _latency = _meter.CreateHistogram(
            "bci.latency",
            "ms",
            "From the sample that completes a hop to its decision.",
            tags: null,
            Buckets
        );
        _steps = _meter.CreateHistogram("bci.step", "ms", "The parts of the latency.", tags: null, Buckets);
    }

    public bool HasListener => _latency.Enabled || _steps.Enabled;

    public bool KeepsHistory => true;

    public void Count(Intake intake, DecoderLoop loop, Dispatcher dispatcher)
    {
        _meter.CreateObservableCounter("bci.samples", () => intake.SampleCount, "{sample}");
        _meter.CreateObservableCounter("bci.gaps", () => intake.GapCount, "{gap}");
        _meter.CreateObservableCounter("bci.dropped_samples", () => loop.SkippedSamples, "{sample}");
        _meter.CreateObservableCounter("bci.decisions", () => dispatcher.Decisions, "{decision}");
        _meter.CreateObservableCounter("bci.commands", () => dispatcher.Commands, "{command}");
        _meter.CreateObservableCounter("bci.deadline_misses", () => dispatcher.DeadlineMisses, "{decision}");
    }

    public void Publish(in DecisionEvent decision)
    {
        if (decision.IsTimed)
        {
            _latency.Record(decision.LatencyMs);
            for (int step = 0; step < StepTimes.Names.Count; step++)
            {
                _steps.Record(decision.Steps[step], new KeyValuePair<string, object?>("step", StepTimes.Names[step]));
            }
        }
    }

    public void Dispose() => _meter.Dispose();

    public override string ToString() => "for metrics";
}
