using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Text;

namespace Bci.Formats.Reading;

/// <summary>
/// Makes what any reader found into a recording: microvolts, unique names, trigger events, ordered markers.
/// </summary>
internal sealed class FileRecording : IRecording
{
    private readonly ReadContext _context;
    private readonly ISampleSource _source;
    private readonly RawChannel[] _channels;
    private long _position;

    public FileRecording(RawRecording raw, ReadContext context)
    {
        _context = context;
        _source = raw.Source;
        Format = raw.Format;
        context.RequireChannelCount(raw.Channels.Length);
        context.RequireRate(raw.SampleRateHz);
        if (SampleCount <= 0)
        {
            throw context.Refuse(
                "it holds no samples. The recording was stopped before it began, or the file is cut short."
            );
        }

        (_channels, int[] counters) = ChannelResolver.Resolve(raw, context);
        Signal = new SignalInfo(
            raw.SampleRateHz,
            Array.ConvertAll(_channels, c => new ChannelInfo(c.Name, c.Unit, c.Kind ?? ChannelKind.Eeg))
        );
        CheckAmplitude();
        AddTriggerEvents();

        // A recorder that writes BrainVision marks its own breaks, and a replay must meet no others.
        if (!Format.Contains("BrainVision", StringComparison.Ordinal))
        {
            AddCounterGaps(counters);
        }

        Markers = OrderedMarkers();
    }

    public string Name => _context.Path;

    public string Format { get; }

    public SignalInfo Signal { get; }

    public long SampleCount => _source.SampleCount;

    public IReadOnlyList<Marker> Markers { get; }

    public IReadOnlyList<string> Warnings => _context.Warnings;

    public IReadOnlyList<string> Sources => _context.Sources;

    public int Read(Span<float> block)
    {
        int count = (int)Math.Min(block.Length / _channels.Length, SampleCount - _position);
        _source.Read(_position, block[..(count * _channels.Length)], _channels);
        _position += count;
        return count;
    }

    public void Rewind() => _position = 0;

    public void Dispose() => _context.Dispose();

    private void CheckAmplitude()
    {
        // The middle, because amplifiers settle and files are padded at the start.
        int count = (int)Math.Min(SampleCount, Math.Min(1024, (1 << 16) / _channels.Length));
        float[] block = new float[count * _channels.Length];
        _source.Read((SampleCount - count) / 2, block, _channels);
        if (Units.DoubtAbout(block, Signal) is { } doubt)
        {
            _context.Warn(doubt);
        }
    }

    private void AddCounterGaps(int[] counters)
    {
        HashSet<long> known = [.. _context.Markers.Where(marker => marker.IsGap).Select(gap => gap.Sample)];
        int blockSamples = (1 << 16) / _channels.Length;

        // Each takes a pass over the file, and a device has a counter and a clock at most.
        foreach (int counter in counters.Take(2))
        {
            float[] block = new float[blockSamples * _channels.Length];
            var wanted = new RawChannel?[_channels.Length];
            wanted[counter] = _channels[counter];
            var watch = new CounterWatch(Signal.SampleRateHz);
            for (long first = 0; first < SampleCount; first += blockSamples)
            {
                _context.Options.Cancellation.ThrowIfCancellationRequested();
                int count = (int)Math.Min(blockSamples, SampleCount - first);
                _source.Read(first, block.AsSpan(0, count * _channels.Length), wanted);
                for (int i = 0; i < count; i++)
                {
                    if (watch.Next(block[(i * _channels.Length) + counter]) > 0 && known.Add(first + i))
                    {
                        _context.AddMarker(first + i, Marker.GapLabel);
                        _context.Warn(
                            $"The counter {_channels[counter].Name} shows gaps, each marked '{Marker.GapLabel}'."
                        );
                    }
                }
            }
        }
    }

    private void AddTriggerEvents()
    {
        int[] triggers = Signal.IndicesOf(ChannelKind.Trigger);
        if (triggers.Length == 0)
        {
            return;
        }

        RawChannel?[] wanted = Array.ConvertAll(_channels, channel =>
            channel.Kind == ChannelKind.Trigger ? channel : null
        );
        TriggerEdges[] detectors = Array.ConvertAll(triggers, channel => new TriggerEdges(
            channel,
            _channels.Length,
            truncate: Math.Abs(_channels[channel].Gain) > 2
        ));
        List<Marker>[] found = Array.ConvertAll(triggers, _ => new List<Marker>());
        int blockSamples = (1 << 16) / _channels.Length;
        int total = 0;
        float[] block = new float[blockSamples * _channels.Length];
        for (long first = 0; first < SampleCount && total <= Limits.Events; first += blockSamples)
        {
            _context.Options.Cancellation.ThrowIfCancellationRequested();
            Span<float> filled = block.AsSpan(0, (int)Math.Min(blockSamples, SampleCount - first) * _channels.Length);
            _source.Read(first, filled, wanted);
            for (int t = 0; t < triggers.Length; t++)
            {
                ReadOnlySpan<float> rest = filled;
                while (!IsSignal(found[t]) && detectors[t].TryNext(ref rest, out long sample, out int code))
                {
                    found[t].Add(new Marker(sample, Numbers.Format(code)));
                    total++;
                }
            }
        }

        _context.RequireEventCount(total);
        KeepTriggerEvents(triggers, detectors, found);
    }

    private void KeepTriggerEvents(int[] triggers, TriggerEdges[] detectors, List<Marker>[] found)
    {
        // A converted file holds its triggers twice, as a channel and as markers.
        HashSet<(long, string)> known = [.. _context.Markers.Select(marker => (marker.Sample, marker.Label))];
        for (int t = 0; t < triggers.Length; t++)
        {
            if (IsSignal(found[t]))
            {
                _context.Warn(
                    $"The trigger channel {_channels[triggers[t]].Name} changes on most samples, "
                        + "so no events are taken from it."
                );
                continue;
            }

            if (detectors[t].HasRung)
            {
                _context.Warn(TriggerEdges.RingingWarning(_channels[triggers[t]].Name));
            }

            _context.Markers.AddRange(found[t].Where(marker => known.Add((marker.Sample, marker.Label))));
        }
    }

    // A channel that changes on most samples is an analogue input or a counter, whatever its name.
    private static bool IsSignal(List<Marker> edges) => edges.Count >= 1000 && edges[^1].Sample < 2L * edges.Count;

    private Marker[] OrderedMarkers()
    {
        Marker[] outside =
        [
            .. _context.Markers.Where(marker => !marker.IsGap && (marker.Sample < 0 || marker.Sample >= SampleCount)),
        ];
        if (outside.Length > 0)
        {
            string labels = Phrases.Some(outside.Select(marker => marker.Label).Distinct());
            _context.Warn($"Events outside the signal are left out ({outside.Length}): {labels}.");
        }

        // A break before the first sample breaks nothing, and one that two sources report is one.
        HashSet<long> gaps = [0];
        return
        [
            .. _context
                .Markers.Where(marker =>
                    marker.Sample >= 0 && marker.Sample < SampleCount && (!marker.IsGap || gaps.Add(marker.Sample))
                )
                .OrderBy(marker => marker.Sample),
        ];
    }
}
