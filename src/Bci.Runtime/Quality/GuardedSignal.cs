using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Guards;

namespace Bci.Runtime.Quality;

/// <summary>
/// Runs the decoder's front end and guards on every EEG channel, so that the check judges as it does.
/// </summary>
internal sealed class GuardedSignal
{
    // The guards' cost grows with the cube of the channels.
    private const int MostChannels = 256;

    private readonly FrontEnd? _frontEnd;

    /// <param name="channels">Indices among the signal's channels. The methods count channels in this order.</param>
    public GuardedSignal(SignalInfo signal, int[] channels)
    {
        bool rateFits = signal.SampleRateHz is >= FrontEnd.LowestRateHz and <= FrontEnd.HighestRateHz;
        if (rateFits && channels.Length is > 0 and <= MostChannels)
        {
            // A model knows how much muscle activity is usual for its person. The check has to allow for any.
            float[] knownNoise = CapLayout.TenseRim(channels.Select(channel => signal.Channels[channel].Name));
            _frontEnd = new FrontEnd(channels, signal, knownNoise);
        }
    }

    public bool IsFrozen => _frontEnd?.Guard.Fault == SignalFault.Frozen;

    /// <summary>For a noisy channel, its own noise as a multiple of the other channels'; otherwise null.</summary>
    public double? NoiseRatio(int channel) =>
        _frontEnd?.FaultOf(channel) == ChannelFault.Noisy ? _frontEnd.Guard.NoiseRatio(channel) : null;

    /// <param name="samples">[sample, channel], µV: those that follow the last ones.</param>
    public void Add(ReadOnlySpan<float> samples)
    {
        while (_frontEnd is not null && _frontEnd.TryNextHop(ref samples))
        {
            // A cap changes all the time while it is prepared, and each channel must still be judged.
            if (_frontEnd.Guard.Fault == SignalFault.CapChanged)
            {
                _frontEnd.Guard.ForgetPast();
            }
        }
    }
}
