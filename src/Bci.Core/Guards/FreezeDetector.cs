using System.Runtime.CompilerServices;
using Bci.Core.Signals;

namespace Bci.Core.Guards;

/// <summary>Finds an amplifier or driver that sends the same samples again and again.</summary>
/// <remarks>
/// Real EEG never repeats bit for bit. Each input sample is reduced to a hash of a few channels, and the newest hashes
/// are searched for among the older ones. A constant signal is not a freeze: its channels are flat.
/// </remarks>
internal sealed class FreezeDetector
{
    private const double LongestPeriodSeconds = 2;
    private const int HashedChannels = 4;
    private const int FewestPatternSamples = 16;

    // A coarsely quantised signal that hardly moves can repeat by chance.
    private const int FewestChanges = 8;

    private readonly int _channels;
    private readonly int _stride;
    private readonly int _patternSamples;
    private readonly long[] _hashes;
    private readonly int _keptSamples;
    private int _count;

    public FreezeDetector(int channels, double sampleRateHz)
    {
        _channels = channels;
        _stride = ((channels - 1) / HashedChannels) + 1;
        _patternSamples = Math.Max(FewestPatternSamples, (int)(Hop.Seconds * sampleRateHz));
        _keptSamples = (int)(LongestPeriodSeconds * sampleRateHz) + _patternSamples;
        _hashes = new long[2 * _keptSamples];
    }

    public void Restart() => _count = 0;

    /// <param name="samples">[sample, channel], at the input's rate and unfiltered.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> samples)
    {
        for (int start = 0; start < samples.Length; start += _channels)
        {
            long hash = 0;
            for (int channel = 0; channel < _channels; channel += _stride)
            {
                hash = (31 * hash) + BitConverter.DoubleToInt64Bits(samples[start + channel]);
            }

            if (_count == _hashes.Length)
            {
                _hashes.AsSpan(_keptSamples).CopyTo(_hashes);
                _count = _keptSamples;
            }

            _hashes[_count] = hash;
            _count++;
        }
    }

    /// <summary>Whether the newest samples repeat earlier ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsFrozen()
    {
        if (_count <= _patternSamples)
        {
            return false;
        }

        ReadOnlySpan<long> recent = _hashes.AsSpan(Math.Max(0, _count - _keptSamples).._count);
        ReadOnlySpan<long> pattern = recent[^_patternSamples..];
        return Changes(pattern) >= FewestChanges && recent[..^1].IndexOf(pattern) >= 0;
    }

    private static int Changes(ReadOnlySpan<long> pattern)
    {
        int changes = 0;
        for (int i = 1; i < pattern.Length && changes < FewestChanges; i++)
        {
            changes += pattern[i] != pattern[i - 1] ? 1 : 0;
        }

        return changes;
    }
}
