using System.Runtime.CompilerServices;
using Bci.Core.Features;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Decoding;

/// <summary>
/// Finds hops whose power in the band stands far above the recent level: pops, steps, movement and strong muscle
/// bursts.
/// </summary>
/// <remarks>
/// It has no fitted setting and no absolute threshold, so it works at any gain and needs no calibration.
/// </remarks>
internal sealed class BurstDetector(int channels)
{
    // Natural logs of power ratios. Bursts of a healthy rhythm stay below both.
    private const float OneChannelLimit = 5.0f;
    private const float AllChannelsLimit = 3.5f;
    private const float LargestStep = 2;
    private const int MemoryHops = 10 * Hop.PerSecond;
    private const int LearningHops = 4;

    private readonly double[] _power = new double[channels];
    private readonly float[] _logPower = new float[channels];
    private readonly float[] _level = new float[channels];
    private readonly int[] _hopsSeen = new int[channels];

    /// <summary>
    /// The channel that stood out most in the last hop, if it made a burst and the rest did not; or -1.
    /// </summary>
    public int Culprit { get; private set; } = -1;

    /// <param name="hop">[sample, channel], from 7 to 35 Hz.</param>
    /// <param name="dead">[channel]: these are neither judged nor learned from.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsBurst(ReadOnlySpan<double> hop, ReadOnlySpan<bool> dead)
    {
        MeasureLogPower(hop);
        float largest = 0;
        float total = 0;
        int loudest = -1;
        for (int channel = 0; channel < channels; channel++)
        {
            if (dead[channel])
            {
                continue;
            }

            int seen = Math.Min(_hopsSeen[channel] + 1, MemoryHops);
            _hopsSeen[channel] = seen;
            float excess = _logPower[channel] - _level[channel];
            if (seen <= LearningHops)
            {
                // The filters are still settling, so the level is the loudest hop so far and nothing is a burst.
                if (seen == 1 || excess > 0)
                {
                    _level[channel] += excess;
                }

                continue;
            }

            _level[channel] += float.MaxNative(-LargestStep, float.MinNative(excess, LargestStep)) / seen;
            loudest = excess > largest ? channel : loudest;
            largest = float.MaxNative(largest, excess);
            total += excess;
        }

        bool isOnAll = total > AllChannelsLimit * channels;
        Culprit = largest > OneChannelLimit && !isOnAll ? loudest : -1;
        return largest > OneChannelLimit || isOnAll;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureLogPower(ReadOnlySpan<double> hop)
    {
        ColumnSums.OfProducts(hop, hop, _power);
        Kernels.Narrow(_power, _logPower);
        LogPower.Apply(_logPower);
    }
}
