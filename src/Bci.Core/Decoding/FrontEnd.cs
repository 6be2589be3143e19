using System.Runtime.CompilerServices;
using Bci.Core.Guards;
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
    private readonly IirFilter _guardBand;
    private readonly BurstDetector _bursts;
    private readonly FreezeDetector _freeze;
    private readonly double[] _picked;
    private readonly double[] _hop;
    private readonly float[] _samples;
    private readonly bool[] _flat;
    private readonly bool[] _dropped;
    private readonly int[] _inputIndices;
    private int _filled;
    private bool _primed;

    /// <param name="inputName">What messages call the input, such as "Stream 'BrainAmp'".</param>
    /// <param name="knownNoise">
    /// [channel], RMS: what the others did not explain in calibration, if that is known.
    /// </param>
    public FrontEnd(IReadOnlyList<string> channels, SignalInfo input, string inputName, float[]? knownNoise = null)
        : this(channels, ChannelNames.Locate(channels, input, inputName), input, inputName, knownNoise) { }

    /// <summary>Takes channels by their index, so their names need not differ.</summary>
    public FrontEnd(int[] inputIndices, SignalInfo input, float[] knownNoise)
        : this(
            [.. inputIndices.Select(index => input.Channels[index].Name)],
            inputIndices,
            input,
            "The signal",
            knownNoise
        ) { }

    private FrontEnd(
        IReadOnlyList<string> channels,
        int[] inputIndices,
        SignalInfo input,
        string inputName,
        float[]? knownNoise
    )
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
        _inputIndices = inputIndices;
        _picker = new ChannelPicker(_inputIndices, _inputChannels);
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

        // The guards judge the band that decoders read. Blinks lie below it, and the sidebands of mains above.
        _guardBand = new IirFilter(
            [.. Butterworth.HighPass(4, 7, Hop.RateHz), .. Butterworth.LowPass(8, 35, Hop.RateHz)],
            _channels
        );
        _bursts = new BurstDetector(_channels);
        _freeze = new FreezeDetector(_channels, input.SampleRateHz);
        Guard = new SignalGuard(channels, knownNoise);
        _picked = new double[mostSamples * _channels];
        _hop = new double[Hop.Samples * _channels];
        _samples = new float[_hop.Length];
        _flat = new bool[_channels];
        _dropped = new bool[_channels];
    }

    /// <summary>The last hop: [sample, channel], µV.</summary>
    public ReadOnlySpan<float> Samples => _samples;

    /// <summary>[channel]: its place among the input's channels.</summary>
    public ReadOnlySpan<int> InputIndices => _inputIndices;

    public SignalGuard Guard { get; }

    /// <summary>[channel]: constant, missing or dropped all through the last hop.</summary>
    public ReadOnlySpan<bool> Flat => _flat;

    /// <summary>[channel]: of no use in the last hop, because it was flat, missing, dropped or too noisy.</summary>
    public ReadOnlySpan<bool> Dead => Guard.Unusable;

    /// <summary>
    /// Whether the last hop held a burst, missing values, a channel that went flat or came back, or a fault of the
    /// whole signal.
    /// </summary>
    public bool Faulty { get; private set; }

    /// <summary>The channel that made the last hop <see cref="Faulty"/>, or -1 if it was no single one.</summary>
    public int Culprit { get; private set; } = -1;

    /// <summary>Whether <see cref="FaultOf"/> finds a fault with any channel.</summary>
    public bool HasBadChannel => Guard.Bad.Contains(true);

    /// <summary>Input samples consumed or skipped.</summary>
    public long Position { get; private set; }

    /// <summary>What is wrong with a channel, apart from bursts that last less than a second or two.</summary>
    public ChannelFault FaultOf(int channel)
    {
        if (_dropped[channel])
        {
            return ChannelFault.Dropped;
        }

        if (_flat[channel])
        {
            return ChannelFault.Flat;
        }

        return Guard.IsNoisy(channel) ? ChannelFault.Noisy : ChannelFault.None;
    }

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
        _guardBand.Reset();
        _freeze.Restart();
        Guard.Restart();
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
                _freeze.Add(picked);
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

        int faultyChannels = 0;
        for (int channel = 0; channel < _channels; channel++)
        {
            bool flat = _dropped[channel] || !_picker.Changed(channel);
            bool diedOrReturned = _primed && flat != _flat[channel];
            bool partlyMissing = !flat && _picker.HadMissingValues(channel);
            if (diedOrReturned || partlyMissing)
            {
                faultyChannels++;
                Culprit = channel;
            }

            _flat[channel] = flat;
        }

        _driftAndMains.Process(_hop);
        Kernels.Narrow(_hop, _samples);
        _guardBand.Process(_hop);
        Guard.Judge(_hop, _flat, _freeze.IsFrozen());

        // The burst detector would learn the level of a lasting fault, and then take its end for a burst.
        bool isBurst = Guard.Fault == SignalFault.None && _bursts.IsBurst(_hop, Guard.Bad);
        Faulty = Guard.Fault != SignalFault.None || isBurst || faultyChannels > 0;
        if (faultyChannels != 1)
        {
            Culprit = isBurst ? _bursts.Culprit : -1;
        }

        _picker.ClearFlags();
        _filled = 0;
        _primed = true;
    }
}
