using System.Globalization;
using System.Numerics.Tensors;
using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;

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
    private readonly (int Channel, CounterWatch Watch)[] _counters;
    private readonly FirstSeconds _firstSeconds;
    private readonly string _name;
    private bool _toldOfRinging;

    /// <param name="name">What messages call the source.</param>
    /// <param name="recognised">The profile to use unless the options name one.</param>
    /// <param name="preview">The first samples, [sample, channel], if there are any yet.</param>
    public DeviceSetup(
        string name,
        DeviceProfile recognised,
        double sampleRateHz,
        StatedChannel[] stated,
        SourceOptions options,
        float[] preview
    )
    {
        DeviceProfile profile = options.Device is { } device ? DeviceProfile.Library.Load(device) : recognised;
        string? trueUnit = options.Unit ?? profile.Unit;
        var roles = new ChannelRoles(name, stated, profile, believesUnits: trueUnit is null);
        roles.JudgeValues(preview, sampleRateHz, isStream: true);
        string? cap = options.Cap ?? profile.Cap;
        if (cap is not null)
        {
            roles.ApplyCap(cap);
        }

        var scales = new ChannelScales(stated, roles, trueUnit);
        Notes = NotesOn(name, roles, cap, TriggerEdges.DoubtAbout(profile, sampleRateHz, roles.Kinds));
        Signal = new SignalInfo(sampleRateHz, scales.Channels());
        _name = name;
        _scales = scales.Scales();
        _firstSeconds = new FirstSeconds(name, Signal);
        _counters = [.. roles.Counters.Select(channel => (channel, new CounterWatch(sampleRateHz)))];
        _triggers = [.. Signal.IndicesOf(ChannelKind.Trigger).Select(c => new TriggerEdges(c, stated.Length))];
    }

    public SignalInfo Signal { get; }

    /// <summary>What the operator should know about how the channels were read.</summary>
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
    /// <param name="followsGap">Whether a gap before the first of them has been reported already.</param>
    public void Deliver(Span<float> samples, ISignalSink sink, double? sampledSeconds, bool followsGap = false)
    {
        for (int at = 0; at < samples.Length; at += _scales.Length)
        {
            Span<float> sample = samples.Slice(at, _scales.Length);
            TensorPrimitives.Multiply(sample, _scales, sample);
        }

        WriteWithGaps(samples, sink, sampledSeconds, followsGap);
        foreach (TriggerEdges trigger in _triggers)
        {
            MarkPulses(trigger, samples, sink);
        }

        _firstSeconds.Add(samples, sink);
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

    private static List<string> NotesOn(string name, ChannelRoles roles, string? cap, string? triggerDoubt)
    {
        List<string> notes = [.. roles.Notes];
        if (cap is null && !roles.NamesSites)
        {
            notes.Add(
                $"{name} names no electrode site for most of its channels. "
                    + "Give them with --cap, so that a model can tell if the wiring changes."
            );
        }
        else if (cap is not null && !roles.Kinds.Contains(ChannelKind.Eeg))
        {
            notes.Add($"The cap '{cap}' leaves no EEG channel.");
        }

        return triggerDoubt is null ? notes : [.. notes, triggerDoubt];
    }

    /// <summary>
    /// A connector that stamps samples as it sends them hides a loss, but the device's counter shows it.
    /// </summary>
    private void WriteWithGaps(ReadOnlySpan<float> samples, ISignalSink sink, double? sampledSeconds, bool followsGap)
    {
        int written = 0;
        for (int at = 0; _counters.Length > 0 && at < samples.Length; at += _scales.Length)
        {
            double lostSeconds = 0;
            foreach ((int channel, CounterWatch watch) in _counters)
            {
                lostSeconds = Math.Max(lostSeconds, watch.Next(samples[at + channel]));
            }

            if (lostSeconds == 0 || (followsGap && at == 0))
            {
                continue;
            }

            if (at > written)
            {
                sink.Write(samples[written..at]);
            }

            written = at;
            sink.Gap(lostSeconds);
            sink.Tell($"{_name} lost signal, as its counter shows. The place is marked as a gap.");
        }

        sink.Write(samples[written..], dueSeconds: null, sampledSeconds);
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

        if (trigger.HasRung && !_toldOfRinging)
        {
            _toldOfRinging = true;
            sink.Tell(TriggerEdges.RingingWarning(Signal.Channels[trigger.Channel].Name));
        }
    }
}
