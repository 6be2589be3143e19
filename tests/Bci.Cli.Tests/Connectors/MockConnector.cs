using Bci.Core;
using Bci.Formats.Channels;
using Bci.Runtime.Lsl;
using Bci.Runtime.Simulation;
using Bci.Runtime.Timing;

namespace Bci.Cli.Tests.Connectors;

/// <summary>
/// Serves a cued run of the simulated subject on real outlets, as a connector would. Left is 1, right 2.
/// </summary>
internal sealed class MockConnector : IDisposable
{
    private const int SubjectChannels = 8;
    private const double PulseSeconds = 0.03;
    private const double MostAheadSeconds = 4;

    private readonly Connector _connector;
    private readonly LslOutlet _signal;
    private readonly LslOutlet[] _sides;
    private readonly float[] _eeg;
    private readonly int[] _port;
    private readonly CancellationTokenSource _stop = new();
    private volatile Func<long>? _samplesTaken;
    private Task _sending = Task.CompletedTask;

    public MockConnector(Connector connector)
    {
        _connector = connector;
        MemoryRecording run = SimulatedSubject.Record(SubjectChannels, connector.RateHz, trialsPerClass: 6);
        _eeg = new float[run.SampleCount * SubjectChannels];
        run.Read(_eeg);
        _port = new int[run.SampleCount];
        Cues =
        [
            .. run
                .Markers.Where(cue => cue.Label != "rest")
                .Select(cue => new Marker(cue.Sample, cue.Label == "left" ? "1" : "2")),
        ];
        foreach (Marker cue in Cues)
        {
            _port.AsSpan((int)cue.Sample, (int)(PulseSeconds * connector.RateHz)).Fill(int.Parse(cue.Label, null));
        }

        StatedChannel[] stated = Array.ConvertAll(connector.Columns, column => column.Stated);
        _signal = new LslOutlet(
            connector.Name,
            connector.Type,
            stated,
            connector.RateHz,
            connector.SourceId,
            connector.Format
        );
        _sides = Array.ConvertAll(connector.SideStreams, Open);
    }

    public Marker[] Cues { get; }

    /// <summary>Those that are sent in whole chunks.</summary>
    public int SampleCount => _port.Length - (_port.Length % _connector.ChunkSamples);

    /// <summary>Of the first EEG channel, in µV.</summary>
    public float FirstChannelAt(long sample) => _eeg[sample * SubjectChannels];

    /// <summary>Starts when a client has connected.</summary>
    public void Start() => _sending = Task.Factory.StartNew(Send, TaskCreationOptions.LongRunning);

    /// <summary>From now on the run is sent as fast as it is taken, with the same stamps.</summary>
    public void Hurry(Func<long> samplesTaken) => _samplesTaken = samplesTaken;

    public void Dispose()
    {
        _stop.Cancel();
        _sending.Wait();
        _signal.Dispose();
        Array.ForEach(_sides, side => side.Dispose());
        _stop.Dispose();
    }

    private LslOutlet Open(SideStream side) =>
        side.Value is null
            ? LslOutlet.ForMarkers(side.Name, side.Type, side.SourceId)
            : new LslOutlet(
                side.Name,
                side.Type,
                [.. Enumerable.Repeat(new StatedChannel(""), side.ChannelCount)],
                _connector.RateHz,
                side.SourceId
            );

    private void Send()
    {
        using var pacer = new Pacer();
        while (!_signal.HasConsumers && pacer.SleepUntil(Clock.NowSeconds + 0.002, _stop.Token)) { }

        double startSeconds = Clock.NowSeconds;
        double originStamp = startSeconds + _connector.ClockOffsetSeconds;
        double sentSeconds = 0;
        int chunk = _connector.ChunkSamples;
        for (int first = 0; first < SampleCount; first += chunk)
        {
            Moment[] moments = [.. Enumerable.Range(first, chunk).Select(At)];
            double stall = _connector.Stalls && first / chunk % 14 == 13 ? 0.2 : 0;
            sentSeconds = Math.Max(sentSeconds + (_connector.Stalls ? 0.017 : 0), moments[^1].Seconds + stall);
            while (!IsDue(first, sentSeconds, Clock.NowSeconds - startSeconds))
            {
                if (!pacer.SleepUntil(Clock.NowSeconds + 0.001, _stop.Token))
                {
                    return;
                }
            }

            // liblsl stamps a chunk's last sample, and counts back from it.
            double firstStamp = originStamp + sentSeconds - ((chunk - 1) / _connector.RateHz);
            SendSideStreams(moments, originStamp);
            _signal.Push(
                [.. moments.SelectMany(Values)],
                firstStamp + _connector.StampOffsetSeconds,
                1 / _connector.RateHz
            );
        }
    }

    private bool IsDue(int sample, double dueSeconds, double elapsedSeconds)
    {
        if (_samplesTaken is not { } taken)
        {
            return elapsedSeconds >= dueSeconds;
        }

        // Nothing tells how much of a regular marker stream has been taken, so it gets a pace that it can keep.
        bool hasRegularMarkers = Array.Exists(_connector.SideStreams, side => side is { Type: "EEG", ChannelCount: 1 });
        bool isInReach = sample - taken() < MostAheadSeconds * _connector.RateHz;
        return isInReach && (!hasRegularMarkers || elapsedSeconds >= dueSeconds / 25);
    }

    private void SendSideStreams(Moment[] moments, double startSeconds)
    {
        foreach ((SideStream side, LslOutlet outlet) in _connector.SideStreams.Zip(_sides))
        {
            if (side.Value is { } value)
            {
                float[] chunk =
                [
                    .. moments.SelectMany(moment => Enumerable.Repeat((float)value(moment), side.ChannelCount)),
                ];
                outlet.Push(chunk, startSeconds + moments[0].Seconds, 1 / _connector.RateHz);
                continue;
            }

            foreach (Moment moment in moments)
            {
                if (side.Text!(moment) is { } text)
                {
                    outlet.Push(text, startSeconds + moment.Seconds);
                }
            }
        }
    }

    private IEnumerable<float> Values(Moment moment) =>
        _connector.Columns.Select(column => (float)column.Value(moment));

    private Moment At(int sample)
    {
        float[] eeg = _eeg[(sample * SubjectChannels)..((sample + 1) * SubjectChannels)];
        bool changed = sample == 0 || _port[sample] != _port[sample - 1];
        return new Moment(sample, sample / _connector.RateHz, eeg, _port[sample], changed);
    }
}
