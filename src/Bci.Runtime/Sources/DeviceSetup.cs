using System.Globalization;
using System.Numerics.Tensors;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Runtime.Hardware;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Sources;

/// <summary>
/// Turns what a device sends into named channels in microvolts, and its trigger channels into markers.
/// </summary>
internal sealed class DeviceSetup
{
    // A connector may send one pulse both ways, with stamps that differ by about a chunk.
    private const double SamePulseSeconds = 0.1;
    private const int RememberedPulses = 16;

    private readonly float[] _scales;
    private readonly TriggerEdges[] _triggers;
    private readonly Queue<Marker> _recentPulses = new();
    private List<float>? _firstValues = [];

    /// <param name="name">What messages call the source.</param>
    /// <param name="preview">The first samples, [sample, channel], if there are any yet.</param>
    public DeviceSetup(
        string name,
        string streamName,
        double sampleRateHz,
        StatedChannel[] stated,
        SourceOptions options,
        float[] preview
    )
    {
        var profile = DeviceProfile.For(options.Device, streamName);
        var mapping = new ChannelMapping(name, stated, profile, options.Unit);
        mapping.ExcludeCounters(preview, sampleRateHz);
        mapping.ApplyCap(options.Cap ?? profile.Cap);
        Notes = mapping.Notes;
        Signal = new SignalInfo(sampleRateHz, mapping.Channels());
        _scales = mapping.Scales();
        _triggers = [.. Signal.IndicesOf(ChannelKind.Trigger).Select(c => new TriggerEdges(c, stated.Length))];
    }

    public SignalInfo Signal { get; }

    /// <inheritdoc cref="ChannelMapping.Notes"/>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Refuses a wrong setting before any time is spent on connecting.</summary>
    public static void Validate(SourceOptions options)
    {
        DeviceProfile? profile = options.Device is null ? null : DeviceProfile.Library.Load(options.Device);
        if ((options.Cap ?? profile?.Cap) is { } cap)
        {
            _ = CapLayout.Load(cap);
        }

        if ((options.Unit ?? profile?.Unit) is { } unit)
        {
            _ = Units.Parse(unit);
        }
    }

    /// <param name="samples">[sample, channel] as sent; scaled in place.</param>
    public void Deliver(Span<float> samples, ISignalSink sink, double? sampledSeconds)
    {
        for (int at = 0; at < samples.Length; at += _scales.Length)
        {
            Span<float> sample = samples.Slice(at, _scales.Length);
            TensorPrimitives.Multiply(sample, _scales, sample);
        }

        sink.Write(samples, dueSeconds: null, sampledSeconds);
        foreach (TriggerEdges trigger in _triggers)
        {
            MarkPulses(trigger, samples, sink);
        }

        CheckUnit(samples, sink);
    }

    /// <summary>
    /// Passes on an event from beside the signal, unless a trigger channel has just given the same one.
    /// </summary>
    public void Mark(Marker marker, ISignalSink sink)
    {
        double toleranceSamples = SamePulseSeconds * Signal.SampleRateHz;
        foreach (Marker pulse in _recentPulses)
        {
            if (pulse.Label == marker.Label && Math.Abs(pulse.Sample - marker.Sample) < toleranceSamples)
            {
                return;
            }
        }

        sink.Mark(marker);
    }

    private void MarkPulses(TriggerEdges trigger, ReadOnlySpan<float> samples, ISignalSink sink)
    {
        while (trigger.TryNext(ref samples, out long sample, out int code))
        {
            var pulse = new Marker(sample, code.ToString(CultureInfo.InvariantCulture));
            sink.Mark(pulse);
            _recentPulses.Enqueue(pulse);
            if (_recentPulses.Count > RememberedPulses)
            {
                _recentPulses.Dequeue();
            }
        }
    }

    /// <summary>Warns once if the first second, or the first 1000 samples, are not of the size of EEG in µV.</summary>
    private void CheckUnit(ReadOnlySpan<float> samples, ISignalSink sink)
    {
        if (_firstValues is null)
        {
            return;
        }

        _firstValues.AddRange(samples);
        if (_firstValues.Count >= Math.Min(Signal.SampleRateHz, 1000) * _scales.Length)
        {
            CheckUnitInBackground([.. _firstValues], sink);
            _firstValues = null;
        }
    }

    // The check takes milliseconds with many channels, which the next block must not wait for.
    // It has its own copy of the samples, and Tell may be called from any thread.
    private void CheckUnitInBackground(float[] samples, ISignalSink sink) =>
        _ = Task.Run(() =>
        {
            if (Units.DoubtAbout(samples, Signal) is { } doubt)
            {
                sink.Tell(doubt);
            }
        });
}
