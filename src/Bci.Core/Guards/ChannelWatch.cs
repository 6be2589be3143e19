using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>Finds noisy channels, by comparing each with its own past and with the rest of the cap.</summary>
/// <remarks>
/// It judges the power that a channel's neighbours do not explain. Only a rise counts, so imagery, which lowers power,
/// is no fault. It starts anew with each run and has no limit in µV, so neither is a new day or another amplifier.
/// All levels and limits are natural logs of power: 1.4 is twice the amplitude.
/// </remarks>
internal sealed class ChannelWatch
{
    // Each limit is for the crown, and grows by the second number towards the rim of the cap.
    private const float PastLimit = 1;
    private const float PastLimitOnRim = 0.8f;
    private const float CapLimit = 1.6f;
    private const float CapLimitOnRim = 3.4f;

    // A channel that has risen, but no further than this above the others, is still good.
    private const float LeastAboveCap = 0.3f;

    // This far beyond its limit, a channel is replaced at once, without waiting for the excess to last.
    private const float SuddenMargin = 0.8f;
    private const float Hysteresis = 0.3f;
    private const int LastingHops = 3 * Hop.PerSecond / 2;

    private readonly CapLayout _layout;
    private readonly NeighbourResiduals _residuals;
    private readonly float[] _pastLimits;
    private readonly float[] _capLimits;
    private readonly UsualLevel[] _usual;
    private readonly Persistence[] _noisy;
    private readonly bool[] _excluded;
    private readonly float[] _levels;
    private readonly float[] _excesses;
    private readonly float[] _included;
    private readonly int _mostExcluded;
    private float _capLevel = float.PositiveInfinity;

    public ChannelWatch(CapLayout layout)
    {
        _pastLimits = new float[layout.Count];
        _capLimits = new float[layout.Count];
        for (int channel = 0; channel < layout.Count; channel++)
        {
            // A model that was calibrated with a noisy channel has allowed for that noise, so the watch does too.
            float known = (float)Math.Log(layout.KnownNoiseRatio[channel]);
            _pastLimits[channel] = PastLimit + (layout.RimShare[channel] * PastLimitOnRim);
            _capLimits[channel] = CapLimit + (layout.RimShare[channel] * CapLimitOnRim) + known;
        }

        _layout = layout;
        _residuals = new NeighbourResiduals(layout);
        _usual = new UsualLevel[layout.Count];
        _noisy = new Persistence[layout.Count];
        _excluded = new bool[layout.Count];
        _levels = new float[layout.Count];
        _excesses = new float[layout.Count];
        _included = new float[layout.Count];
        _mostExcluded = layout.Count / 2;
    }

    /// <summary>[channel]: flat, noisy, or far too loud in the last hop.</summary>
    public ReadOnlySpan<bool> Excluded => _excluded;

    /// <summary>How many channels are far too loud in the last hop without being known as noisy.</summary>
    public int SuddenCount { get; private set; }

    /// <summary>The median over the good channels of their rise above their own past.</summary>
    public float MedianRise { get; private set; }

    /// <summary>The mean over the good channels of the log share of their power that is their own.</summary>
    public float UnsharedLevel { get; private set; }

    /// <summary>The mean over the good channels of their whole log power.</summary>
    public float SignalLevel { get; private set; }

    public bool IsNoisy(int channel) => _noisy[channel].IsOn;

    /// <summary>The RMS of a channel's own noise, as a multiple of that of the median central channel.</summary>
    public double NoiseRatio(int channel) => Math.Exp((_levels[channel] - _capLevel) / 2);

    /// <summary>Takes a hop without judging it, while the filters settle.</summary>
    /// <param name="hop">[sample, channel].</param>
    public void Add(ReadOnlySpan<float> hop) => _residuals.Add(hop);

    /// <summary>Finds the channels that cannot be used in the hop that was added last.</summary>
    /// <param name="flat">[channel]; at least one is false.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Judge(ReadOnlySpan<bool> flat)
    {
        flat.CopyTo(_excluded);
        int excludedCount = 0;
        for (int channel = 0; channel < flat.Length; channel++)
        {
            if (flat[channel])
            {
                _residuals.Exclude(channel);
                excludedCount++;
            }
        }

        // The worst channel goes first, because its noise makes its neighbours look bad too.
        SuddenCount = 0;
        MeasureIncluded();
        for (; excludedCount < _mostExcluded; excludedCount++)
        {
            int worst = WorstChannel();
            if (worst < 0)
            {
                break;
            }

            SuddenCount += IsNoisy(worst) ? 0 : 1;
            _excluded[worst] = true;
            _residuals.Exclude(worst);
            MeasureIncluded();
        }

        MeasureCap();
    }

    /// <summary>
    /// Counts the hop towards each channel's state and past. Leave it out while the whole cap is disturbed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(ReadOnlySpan<bool> flat)
    {
        for (int channel = 0; channel < flat.Length; channel++)
        {
            float margin = IsNoisy(channel) ? -Hysteresis : 0;
            bool isOverLimit = !flat[channel] && _excesses[channel] > margin;
            _noisy[channel].Add(isOverLimit, LastingHops);
            if (!isOverLimit && !_excluded[channel])
            {
                _usual[channel].Learn(_levels[channel]);
            }
        }
    }

    /// <summary>Takes the signal from here on as the usual one.</summary>
    public void ForgetPast() => Array.Clear(_usual);

    /// <summary>How far a channel is beyond the nearer of its two limits; negative within both.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Excess(int channel)
    {
        float aboveCap = _levels[channel] - _capLevel;
        float abovePast = _usual[channel].RiseOf(_levels[channel]) - float.MaxNative(0, MedianRise);
        float pastExcess = abovePast - _pastLimits[channel];
        float capExcess = aboveCap - _capLimits[channel];
        return float.MaxNative(float.MinNative(pastExcess, aboveCap - LeastAboveCap), capExcess);
    }

    /// <returns>The included channel that most needs excluding, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int WorstChannel()
    {
        int worst = -1;
        float worstScore = float.NegativeInfinity;
        for (int channel = 0; channel < _excluded.Length; channel++)
        {
            if (_excluded[channel] || !(IsNoisy(channel) || _excesses[channel] > SuddenMargin))
            {
                continue;
            }

            float score = _residuals.Score(channel);
            if (score > worstScore)
            {
                worst = channel;
                worstScore = score;
            }
        }

        return worst;
    }

    // An excluded channel keeps the level that it had when it was excluded.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureIncluded()
    {
        _residuals.Measure();
        ReadOnlySpan<float> levels = _residuals.Levels;
        for (int channel = 0; channel < levels.Length; channel++)
        {
            if (_excluded[channel])
            {
                continue;
            }

            _levels[channel] = levels[channel];
            _excesses[channel] = Excess(channel);

            // Telling rhythms from noise takes time, so it is done only near a limit.
            if (_excesses[channel] > -Hysteresis)
            {
                _excesses[channel] += _residuals.LogNoiseShare(channel);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureCap()
    {
        int count = 0;
        float signalSum = 0;
        float unsharedSum = 0;
        for (int channel = 0; channel < _levels.Length; channel++)
        {
            if (!_excluded[channel])
            {
                _included[count] = _usual[channel].RiseOf(_levels[channel]);
                signalSum += _residuals.SignalLevels[channel];
                unsharedSum += _levels[channel] - _residuals.SignalLevels[channel];
                count++;
            }
        }

        MedianRise = Median(count);
        SignalLevel = signalSum / count;
        UnsharedLevel = unsharedSum / count;

        count = 0;
        for (int channel = 0; channel < _levels.Length; channel++)
        {
            if (!_excluded[channel] && _layout.IsCentral[channel])
            {
                _included[count] = _levels[channel];
                count++;
            }
        }

        if (count > 0)
        {
            _capLevel = Median(count);
        }
    }

    private float Median(int count) => Quantiles.MedianOfFew(_included.AsSpan(0, count));
}
