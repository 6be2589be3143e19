using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Decoding;

/// <summary>
/// Cuts any input into hops of 1 to 45 Hz signal without mains, and says which hops and channels are faulty.
/// </summary>
/// <remarks>It has no fitted setting, so calibration runs it once for all folds.</remarks>
internal sealed class FrontEnd
{
    public const double LowestRateHz = 80;
    public const double HighestRateHz = SignalLimits.HighestRateHz;

    private readonly int _inputChannels;
    private readonly int _channels;
    private readonly ChannelPicker _picker;
    private readonly Resampler _resampler;
    private readonly IirFilter _driftAndMains;
    private readonly BurstDetector _bursts;
    private readonly double[] _picked;
    private readonly double[] _hop;
    private readonly float[] _samples;
    private readonly bool[] _dead;
    private readonly bool[] _dropped;
    private readonly int[] _inputIndices;
    private int _filled;
    private bool _primed;

    /// <param name="inputName">What messages call the input, such as "Stream 'BrainAmp'".</param>
    public FrontEnd(IReadOnlyList<string> channels, SignalInfo input, string inputName)
    {
        if (input.SampleRateHz is not (>= LowestRateHz and <= HighestRateHz))
        {
            throw new BadInputException(
                $"{inputName} has a sampling rate of {input.SampleRateHz:G6} Hz, "
                    + $"but decoding the mu and beta bands needs {LowestRateHz} to {HighestRateHz} Hz. "
                    + "Set the amplifier to 250 Hz or more."
            );
        }

        _inputChannels = input.Channels.Count;
        _channels = channels.Count;
        int mostSamples = (int)(input.SampleRateHz / Hop.RateHz) + 2;
        _inputIndices = ChannelNames.Locate(channels, input, inputName);
        _picker = new ChannelPicker(_inputIndices, _inputChannels, mostSamples);
        _resampler = new Resampler(input.SampleRateHz, Hop.RateHz, _channels);

        // Both mains frequencies lie above the band, so notching both costs nothing and spares a setting.
        _driftAndMains = new IirFilter(
            [
                .. Butterworth.HighPass(2, 1, Hop.RateHz),
                Biquad.Notch(50, 4, Hop.RateHz),
                Biquad.Notch(60, 4, Hop.RateHz),
            ],
            _channels
        );
        _bursts = new BurstDetector(_channels);
        _picked = new double[mostSamples * _channels];
        _hop = new double[Hop.Samples * _channels];
        _samples = new float[_hop.Length];
        _dead = new bool[_channels];
        _dropped = new bool[_channels];
    }

    /// <summary>The last hop: [sample, channel], µV.</summary>
    public ReadOnlySpan<float> Samples => _samples;

    /// <summary>[channel]: constant or missing all through the last hop.</summary>
    public ReadOnlySpan<bool> Dead => _dead;

    /// <summary>Whether the last hop held a burst, missing values, or a channel that died or came back.</summary>
    public bool Faulty { get; private set; }

    /// <summary>Input samples consumed or skipped.</summary>
    public long Position { get; private set; }

    /// <summary>From now on these channels count as dead, whatever they hold.</summary>
    /// <param name="inputIndices">Among the input's channels.</param>
    public void Drop(ReadOnlySpan<int> inputIndices)
    {
        for (int channel = 0; channel < _channels; channel++)
        {
            _dropped[channel] = inputIndices.Contains(_inputIndices[channel]);
        }
    }

    public double DelaySeconds(double frequencyHz) =>
        _resampler.DelaySeconds(frequencyHz) + _driftAndMains.GroupDelaySeconds(frequencyHz, Hop.RateHz);

    /// <summary>
    /// Starts afresh after a break in time in which <paramref name="samples"/> input samples went by.
    /// </summary>
    public void Skip(long samples)
    {
        Position += samples;
        _filled = 0;
        _primed = false;
        _resampler.Restart();
        _bursts.Restart();
        _picker.ClearFlags();
    }

    /// <summary>Consumes <paramref name="input"/> up to the sample that completes a hop, or to its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNextHop(ref ReadOnlySpan<float> input)
    {
        while (_filled < _hop.Length)
        {
            int needed = _resampler.Needed;
            int count = Math.Min(needed, input.Length / _inputChannels);
            if (count > 0)
            {
                Span<double> picked = _picked.AsSpan(0, count * _channels);
                _picker.Pick(input[..(count * _inputChannels)], picked);
                _resampler.Write(picked);
                input = input[(count * _inputChannels)..];
                Position += count;
            }

            if (count < needed)
            {
                return false;
            }

            _resampler.Read(_hop.AsSpan(_filled, _channels));
            _filled += _channels;
        }

        FinishHop();
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FinishHop()
    {
        if (!_primed)
        {
            _driftAndMains.Prime(_hop);
        }

        bool faulty = false;
        for (int channel = 0; channel < _channels; channel++)
        {
            bool dead = _dropped[channel] || !_picker.Changed(channel);
            bool diedOrReturned = _primed && dead != _dead[channel];
            bool partlyMissing = !dead && _picker.HadMissingValues(channel);
            faulty |= diedOrReturned || partlyMissing;
            _dead[channel] = dead;
        }

        _driftAndMains.Process(_hop);
        Faulty = _bursts.IsBurst(_hop, _dead) || faulty;
        Kernels.Narrow(_hop, _samples);
        _picker.ClearFlags();
        _filled = 0;
        _primed = true;
    }
}
