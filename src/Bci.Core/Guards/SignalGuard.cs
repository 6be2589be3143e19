using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>The one judgement of the signal that the decoder, calibration and the signal check share.</summary>
/// <remarks>It counts hops, stores nothing in a model, and allocates only when built. One thread at a time.</remarks>
internal sealed class SignalGuard
{
    // The filters ring at first, and then the residuals' window has to fill.
    private const int SettlingHops = NeighbourResiduals.WindowHops + 1;

    private readonly int _channels;
    private readonly ChannelWatch _channelWatch;
    private readonly CapWatch _capWatch;

    // The last sample of the hop before, and then the hop: [1 + sample, channel].
    private readonly float[] _samples;
    private readonly float[] _differences;
    private readonly bool[] _bad;
    private readonly bool[] _loud;
    private readonly bool[] _unusable;
    private int _hopsSinceStart;

    /// <param name="knownNoise">
    /// [channel], RMS: what the others did not explain in calibration, if that is known.
    /// </param>
    public SignalGuard(IReadOnlyList<string> channels, float[]? knownNoise)
    {
        var layout = new CapLayout(channels, knownNoise);
        _channels = channels.Count;
        _channelWatch = new ChannelWatch(layout);
        _capWatch = new CapWatch(layout);
        _samples = new float[(1 + Hop.Samples) * _channels];
        _differences = new float[Hop.Samples * _channels];
        _bad = new bool[_channels];
        _loud = new bool[_channels];
        _unusable = new bool[_channels];
    }

    public SignalFault Fault { get; private set; }

    /// <summary>[channel]: flat, or lastingly noisy.</summary>
    public ReadOnlySpan<bool> Bad => _bad;

    /// <summary>[channel]: lastingly noisy, or far too loud in the last hop.</summary>
    public ReadOnlySpan<bool> Loud => _loud;

    /// <summary>[channel]: flat or loud.</summary>
    public ReadOnlySpan<bool> Unusable => _unusable;

    public bool IsNoisy(int channel) => _channelWatch.IsNoisy(channel);

    /// <inheritdoc cref="ChannelWatch.NoiseRatio"/>
    public double NoiseRatio(int channel) => _channelWatch.NoiseRatio(channel);

    /// <summary>After a break in time: forgets the recent signal, and keeps each channel's state and past.</summary>
    public void Restart() => _hopsSinceStart = 0;

    /// <summary>Takes the signal from here on as the usual one.</summary>
    public void ForgetPast()
    {
        _channelWatch.ForgetPast();
        _capWatch.ForgetPast();
    }

    /// <param name="hop">[sample, channel], from 7 to 35 Hz.</param>
    /// <param name="flat">[channel]: constant, missing or dropped.</param>
    /// <param name="frozen">Whether the input repeats itself.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(ReadOnlySpan<double> hop, ReadOnlySpan<bool> flat, bool frozen)
    {
        Differentiate(hop);
        _channelWatch.Add(_differences);
        _hopsSinceStart = frozen ? 0 : Math.Min(_hopsSinceStart + 1, SettlingHops);
        bool canJudge = _hopsSinceStart == SettlingHops && flat.Contains(false);
        Fault = frozen ? SignalFault.Frozen : SignalFault.None;
        if (canJudge)
        {
            _channelWatch.Judge(flat);
            Fault = _capWatch.Judge(_differences, _channelWatch);

            // A clench is no fault of the electrodes. But several that fail together look like one, and last.
            if (Fault == SignalFault.None || (Fault == SignalFault.Muscle && _capWatch.IsLasting))
            {
                _channelWatch.Learn(flat);
            }
        }

        for (int channel = 0; channel < _channels; channel++)
        {
            bool isLoud = _channelWatch.IsNoisy(channel) || (canJudge && _channelWatch.Excluded[channel]);
            _bad[channel] = _channelWatch.IsNoisy(channel) || flat[channel];
            _loud[channel] = isLoud && !flat[channel];
            _unusable[channel] = isLoud || flat[channel];
        }
    }

    // Differences between samples weigh electrode noise and muscle more than the rhythms that imagery changes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Differentiate(ReadOnlySpan<double> hop)
    {
        _samples.AsSpan(hop.Length).CopyTo(_samples);
        Kernels.Narrow(hop, _samples.AsSpan(_channels));
        TensorPrimitives.Subtract<float>(_samples.AsSpan(_channels), _samples.AsSpan(0, hop.Length), _differences);
    }
}
