using System.Numerics.Tensors;
using Bci.Core;

namespace Bci.Calibration.Training;

/// <summary>Takes a recording's <see cref="Fingerprint"/> while it is read for something else.</summary>
internal sealed class FingerprintReader
{
    private const int StepsPerSecond = Fingerprint.BitsPerSecond * Fingerprint.Phases;
    private const int KeptSteps = 2 * Fingerprint.Phases;

    // Power is that of differences over this time, which removes offsets and drift alike at every sample rate.
    private const double LagSeconds = 1.0 / 50;

    private readonly int _channels;
    private readonly double _samplesPerStep;
    private readonly int _lagSamples;
    private readonly List<bool> _rises = [];

    // Rings: [lag, channel] and [step, channel].
    private readonly float[] _recent;
    private readonly float[] _power;
    private readonly float[] _difference;
    private long _samples;
    private long _steps;

    public FingerprintReader(SignalInfo signal)
    {
        _channels = signal.Channels.Count;
        _samplesPerStep = signal.SampleRateHz / StepsPerSecond;
        _lagSamples = Math.Max(1, (int)Math.Round(LagSeconds * signal.SampleRateHz));
        _recent = new float[_lagSamples * _channels];
        _power = new float[KeptSteps * _channels];
        _difference = new float[_channels];
    }

    /// <summary>Reads a recording to its end.</summary>
    public static Fingerprint Read(IRecording recording, CancellationToken cancellation)
    {
        var reader = new FingerprintReader(recording.Signal);
        recording.Stream(reader.Add, onGap: () => { }, cancellation);
        return reader.ToFingerprint();
    }

    /// <param name="block">[sample, channel].</param>
    public void Add(ReadOnlySpan<float> block)
    {
        for (int start = 0; start < block.Length; start += _channels)
        {
            ReadOnlySpan<float> sample = block.Slice(start, _channels);
            Span<float> earlier = _recent.AsSpan((int)(_samples % _lagSamples) * _channels, _channels);
            Span<float> power = PowerAt(_steps);
            TensorPrimitives.Subtract(sample, earlier, _difference);
            TensorPrimitives.MultiplyAdd<float>(_difference, _difference, power, power);
            sample.CopyTo(earlier);
            _samples++;
            if (_samples >= (_steps + 1) * _samplesPerStep)
            {
                EndStep();
            }
        }
    }

    public Fingerprint ToFingerprint() => new(_rises);

    private Span<float> PowerAt(long step) => _power.AsSpan((int)(step % KeptSteps) * _channels, _channels);

    private void EndStep()
    {
        _steps++;
        if (_steps >= KeptSteps)
        {
            _rises.Add(MostChannelsRose());
        }

        PowerAt(_steps).Clear();
    }

    // A flat channel, or one with missing values, has no vote.
    private bool MostChannelsRose()
    {
        Span<float> change = _difference;
        change.Clear();
        for (int step = 0; step < Fingerprint.Phases; step++)
        {
            TensorPrimitives.Subtract(change, PowerAt(_steps + step), change);
            TensorPrimitives.Add(change, PowerAt(_steps + Fingerprint.Phases + step), change);
        }

        int votes = 0;
        foreach (float value in change)
        {
            votes += float.IsNaN(value) ? 0 : Math.Sign(value);
        }

        return votes > 0;
    }
}
