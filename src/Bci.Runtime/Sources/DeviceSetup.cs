using System.Globalization;
using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Channels;
using Bci.Formats.Text;
using Bci.Runtime.Hardware;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Sources;

/// <summary>Turns what a device sends into named channels in microvolts, and its trigger channels into markers.</summary>
internal sealed class DeviceSetup
{
    // A connector may send one pulse both ways, with stamps that differ by about a chunk.
    private const double SamePulseSeconds = 0.1;

    private readonly float[] _scales;
    private readonly TriggerEdges[] _triggers;
    private readonly Queue<Marker> _recentPulses = new();
    private List<float>? _firstSeconds = [];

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
        string[] names =
        [
            .. stated.Select(
                (channel, c) => string.IsNullOrWhiteSpace(channel.Name) ? $"Ch{c + 1}" : channel.Name.Trim()
            ),
        ];
        string? unit = options.Unit ?? profile.Unit;
        ChannelKind[] kinds =
        [
            .. stated.Select(
                (channel, c) =>
                    profile.KindOf(names[c])
                    ?? ChannelKinds.Guess(names[c], channel.Type, unit is null ? channel.Unit : null)
            ),
        ];
        int[] Eeg() => [.. Enumerable.Range(0, kinds.Length).Where(c => kinds[c] == ChannelKind.Eeg)];

        // Ramps on every channel are a test pattern, not counters beside EEG.
        int[] counters = [.. Eeg().Where(c => CounterChannels.IsCounter(preview, c, stated.Length, sampleRateHz))];
        counters = counters.Length < Eeg().Length ? counters : [];
        if (counters.Length > 0)
        {
            Array.ForEach(counters, c => kinds[c] = ChannelKind.Other);
            Notes.Add(
                $"{name} has a counter or clock among its EEG channels: {Phrases.Some(counters.Select(c => names[c]))}. That is recorded, but not taken for EEG."
            );
        }

        if ((options.Cap ?? profile.Cap) is { } cap)
        {
            ApplyCap(name, cap, Eeg(), names, kinds);
        }
        else if (names.All(channel => Montage.PositionOf(channel) is null))
        {
            Notes.Add(
                $"{name} names no electrode site. Give them with --cap, so that a model can tell if the wiring changes."
            );
        }

        double?[] factors =
        [
            .. stated.Select((channel, c) => counters.Contains(c) ? null : MicrovoltsPer(channel, kinds[c], unit)),
        ];
        _scales =
        [
            .. factors.Select(
                (factor, c) => (float)((factor ?? 1) * (kinds[c] == ChannelKind.Trigger ? 1 : stated[c].Gain))
            ),
        ];
        Signal = new SignalInfo(
            sampleRateHz,
            [
                .. names.Select(
                    (channel, c) => new ChannelInfo(channel, UnitOf(stated[c], kinds[c], factors[c]), kinds[c])
                ),
            ]
        );
        _triggers = [.. Signal.IndicesOf(ChannelKind.Trigger).Select(c => new TriggerEdges(c, names.Length))];
    }

    public SignalInfo Signal { get; }

    /// <summary>What the operator should know about how the channels were read.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Refuses a wrong setting before any time is spent on connecting.</summary>
    public static void Validate(SourceOptions options)
    {
        DeviceProfile? profile = options.Device is null ? null : DeviceProfile.Library.Load(options.Device);
        _ = (options.Cap ?? profile?.Cap) is { } cap ? CapLayout.Load(cap) : null;
        _ = (options.Unit ?? profile?.Unit) is { } unit ? Units.Parse(unit) : 0;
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
            for (ReadOnlySpan<float> rest = samples; trigger.TryNext(ref rest, out long sample, out int code); )
            {
                var pulse = new Marker(sample, code.ToString(CultureInfo.InvariantCulture));
                sink.Mark(pulse);
                _recentPulses.Enqueue(pulse);
                _ = _recentPulses.Count > 16 && _recentPulses.TryDequeue(out _);
            }
        }

        CheckUnit(samples, sink);
    }

    /// <summary>Passes on an event from beside the signal, unless a trigger channel has just given the same one.</summary>
    public void Mark(Marker marker, ISignalSink sink)
    {
        if (
            !_recentPulses.Any(pulse =>
                pulse.Label == marker.Label
                && Math.Abs(pulse.Sample - marker.Sample) < SamePulseSeconds * Signal.SampleRateHz
            )
        )
        {
            sink.Mark(marker);
        }
    }

    private static double? MicrovoltsPer(StatedChannel channel, ChannelKind kind, string? trueUnit) =>
        kind switch
        {
            ChannelKind.Trigger => null,
            ChannelKind.Other => Units.MicrovoltsPer(channel.Unit),
            _ => trueUnit is null ? Units.MicrovoltsPer(channel.Unit) ?? 1 : Units.Parse(trueUnit),
        };

    // A unit that is no voltage is also how a recording remembers that a channel holds no EEG.
    private static string UnitOf(StatedChannel channel, ChannelKind kind, double? microvolts) =>
        microvolts is not null ? ChannelInfo.Microvolts
        : kind == ChannelKind.Trigger ? "code"
        : Units.IsBlank(channel.Unit) || Units.MicrovoltsPer(channel.Unit) is not null ? "a.u."
        : channel.Unit!;

    private void ApplyCap(string name, string cap, int[] inputs, string[] names, ChannelKind[] kinds)
    {
        string[] sites = CapLayout.Load(cap).Channels;
        if (sites.Length != inputs.Length)
        {
            // One input fewer, usually the reference, would shift every name after it.
            throw new BadInputException(
                $"{name} has {inputs.Length} EEG channels, but the cap '{cap}' has {sites.Length}. Name each channel in order, as in --cap C3,Cz,C4; call an unused one AUX1, AUX2 and so on."
            );
        }

        foreach ((int c, string site) in inputs.Zip(sites))
        {
            (names[c], kinds[c]) = (site, ChannelKinds.Guess(site));
        }

        if (inputs.All(c => kinds[c] != ChannelKind.Eeg))
        {
            Notes.Add($"The cap '{cap}' leaves no EEG channel.");
        }
    }

    private void CheckUnit(ReadOnlySpan<float> samples, ISignalSink sink)
    {
        _firstSeconds?.AddRange(samples);
        if (_firstSeconds?.Count >= Math.Min(Signal.SampleRateHz, 1000) * _scales.Length)
        {
            // The check takes milliseconds with many channels, which the next block must not wait for.
            float[] first = [.. _firstSeconds];
            _firstSeconds = null;
            _ = Task.Run(() =>
            {
                if (Units.DoubtAbout(first, Signal) is { } doubt)
                {
                    sink.Tell(doubt);
                }
            });
        }
    }
}
