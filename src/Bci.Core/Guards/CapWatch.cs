using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>
/// Finds what disturbs many channels at once, and so cannot be repaired: muscle, and a cap that is off.
/// </summary>
/// <remarks>Levels and limits are natural logs of power, against this run's own past.</remarks>
internal sealed class CapWatch(CapLayout layout)
{
    private const float OneSideLimit = 2.5f;
    private const float LimitPerSuddenChannel = 0.6f;
    private const int MuscleChannels = 3;
    private const float RiseLimit = 3;
    private const float FallLimit = 2.5f;
    private const float UnsharedLimit = 1.5f;

    private const int LongestClenchHops = 3 * Hop.PerSecond;

    // A change that lasts this long is the new normal, unless the channels have stopped sharing signal.
    private const int AcceptHops = 60 * Hop.PerSecond;
    private const float SharingChange = 0.7f;

    // Channels that grow quieter and share more belong to a cap that has just been put on.
    private const int AcceptImprovedHops = 2 * Hop.PerSecond;

    // Keeps the logarithm finite on a cap without positions.
    private const float LeastPower = 1e-30f;

    private readonly float[] _sideWeights = new float[layout.Count];
    private readonly float[] _newSlopes = new float[Hop.Samples];
    private readonly SampleRing<float> _slopes = new(NeighbourResiduals.WindowSamples, width: 1);
    private UsualLevel _side;
    private UsualLevel _signal;
    private UsualLevel _unshared;
    private int _disturbedHops;

    /// <summary>Whether the disturbance has gone on for longer than a clench or a swallow does.</summary>
    public bool IsLasting => _disturbedHops > LongestClenchHops;

    /// <param name="hop">[sample, channel], as the channels' watch has just judged it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SignalFault Judge(ReadOnlySpan<float> hop, ChannelWatch channels)
    {
        float sideLevel = SideLevel(hop, channels.Excluded);
        SignalFault fault = FaultOf(channels, sideLevel);
        if (fault == SignalFault.None)
        {
            _disturbedHops = Math.Max(0, _disturbedHops - 1);
            _side.Learn(sideLevel);
            _signal.Learn(channels.SignalLevel);
            _unshared.Learn(channels.UnsharedLevel);
            return fault;
        }

        _disturbedHops = Math.Min(_disturbedHops + 1, AcceptHops);
        if (IsNewNormal(channels))
        {
            ForgetPast();
            channels.ForgetPast();
        }

        return fault;
    }

    /// <summary>Takes the signal from here on as the usual one.</summary>
    public void ForgetPast()
    {
        _disturbedHops = 0;
        _side = default;
        _signal = default;
        _unshared = default;
    }

    private bool IsNewNormal(ChannelWatch channels)
    {
        float unsharedRise = _unshared.RiseOf(channels.UnsharedLevel);
        bool hasImproved = unsharedRise < -SharingChange && _signal.RiseOf(channels.SignalLevel) < 0;
        if (hasImproved)
        {
            return _disturbedHops >= AcceptImprovedHops;
        }

        return _disturbedHops == AcceptHops && unsharedRise < SharingChange;
    }

    private SignalFault FaultOf(ChannelWatch channels, float sideLevel)
    {
        bool rose = channels.MedianRise > RiseLimit || _signal.RiseOf(channels.SignalLevel) > RiseLimit;
        bool fell = _signal.RiseOf(channels.SignalLevel) < -FallLimit;
        bool cameApart = _unshared.RiseOf(channels.UnsharedLevel) > UnsharedLimit;
        if (rose || fell || cameApart)
        {
            return SignalFault.CapChanged;
        }

        // The loudest channels of a clench are left out of the slope, so each of them lowers its limit.
        float excess = _side.RiseOf(sideLevel) - OneSideLimit + (channels.SuddenCount * LimitPerSuddenChannel);
        bool isOneSided = excess > 0 && excess + Rhythm.LogNoiseShare(_slopes.Rows) > 0;
        return isOneSided || channels.SuddenCount >= MuscleChannels ? SignalFault.Muscle : SignalFault.None;
    }

    /// <summary>
    /// The log power of the signal's slope from left to right. One muscle's field is smooth, so the residuals miss it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float SideLevel(ReadOnlySpan<float> hop, ReadOnlySpan<bool> excluded)
    {
        WeighSides(excluded);

        // The weights change when a channel is excluded, and their size must not pass for a change of level.
        float norm = TensorPrimitives.Norm<float>(_sideWeights);
        for (int sample = 0; sample < Hop.Samples; sample++)
        {
            ReadOnlySpan<float> values = hop.Slice(sample * _sideWeights.Length, _sideWeights.Length);
            _newSlopes[sample] = norm > 0 ? TensorPrimitives.Dot(values, _sideWeights) / norm : 0;
        }

        _slopes.Append(_newSlopes);
        float power = TensorPrimitives.SumOfSquares(_slopes.Rows);
        return MathF.Log(power + LeastPower);
    }

    // The weights of the included channels sum to zero, so that the reference cancels.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WeighSides(ReadOnlySpan<bool> excluded)
    {
        float[] sides = layout.Side;
        float sum = 0;
        int count = 0;
        for (int channel = 0; channel < sides.Length; channel++)
        {
            if (!excluded[channel])
            {
                sum += sides[channel];
                count++;
            }
        }

        float mean = sum / count;
        for (int channel = 0; channel < sides.Length; channel++)
        {
            _sideWeights[channel] = excluded[channel] ? 0 : sides[channel] - mean;
        }
    }
}
