using System.Text.Json;
using Bci.Runtime.Timing;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Sockets;

/// <summary>Sends the samples that are new, averaged down to what a screen can show.</summary>
internal sealed class TraceFrames(Broadcast broadcast)
{
    private const double MostRateHz = 160;
    private const double BufferSeconds = 0.5;

    private Traces? _traces;
    private float[] _buffer = [];
    private int _stride;
    private long _sentSamples;

    public void Send(SignalView signal)
    {
        if (signal.Traces != _traces)
        {
            _traces = signal.Traces;
            _stride = (int)Math.Ceiling(_traces.SampleRateHz / MostRateHz);
            _buffer = new float[(int)(BufferSeconds * _traces.SampleRateHz) * _traces.ChannelCount];
            _sentSamples = 0;
        }

        int held = _traces.Latest(_buffer, out long endSample).Length / _traces.ChannelCount;
        long firstSample = Math.Max(_sentSamples, endSample - held);
        int points = (int)((endSample - firstSample) / _stride);
        if (points > 0)
        {
            _sentSamples = firstSample + (points * _stride);
            var stretch = new Stretch(signal, firstSample, (int)(firstSample - (endSample - held)), points);
            broadcast.Send(Topics.Traces, Clock.NowSeconds, stretch, Write);
        }
    }

    private void Write(Utf8JsonWriter json, Stretch stretch)
    {
        json.WriteStartObject();
        json.WriteNumber("sample"u8, stretch.FirstSample);
        json.WriteNumber("rateHz"u8, _traces!.SampleRateHz / _stride);
        json.WriteStartArray("channels"u8);
        foreach (ChannelView channel in stretch.Signal.Channels)
        {
            json.WriteStringValue(channel.Name);
        }

        json.WriteEndArray();
        json.WriteStartArray("microvolts"u8);
        foreach (ChannelView channel in stretch.Signal.Channels)
        {
            WriteChannel(json, channel.Index, stretch);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private void WriteChannel(Utf8JsonWriter json, int channel, Stretch stretch)
    {
        json.WriteStartArray();
        for (int point = 0; point < stretch.Points; point++)
        {
            int first = stretch.Offset + (point * _stride);
            double sum = 0;
            for (int sample = first; sample < first + _stride; sample++)
            {
                sum += _buffer[(sample * _traces!.ChannelCount) + channel];
            }

            if (double.IsFinite(sum))
            {
                json.WriteNumberValue(Math.Round(sum / _stride, 1));
            }
            else
            {
                json.WriteNullValue();
            }
        }

        json.WriteEndArray();
    }

    /// <param name="Offset">Where its first sample lies in the buffer.</param>
    private readonly record struct Stretch(SignalView Signal, long FirstSample, int Offset, int Points);
}
