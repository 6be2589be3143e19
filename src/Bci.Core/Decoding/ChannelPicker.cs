using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Decoding;

/// <summary>Takes a model's channels out of the input, and holds the last good value where one is missing.</summary>
internal sealed class ChannelPicker(int[] indices, int inputChannels, int mostSamples)
{
    // A kilovolt. Anything larger is corrupt, and its square could overflow.
    private const float LargestMicrovolts = 1e9f;

    private readonly bool _isContiguous = indices.Index().All(pair => pair.Item == indices[0] + pair.Index);
    private readonly float[] _gathered = new float[mostSamples * indices.Length];
    private readonly float[] _last = new float[indices.Length];

    // Flags, kept as integers so that they load as vector masks.
    private readonly int[] _changed = new int[indices.Length];
    private readonly int[] _missing = new int[indices.Length];

    /// <summary>Whether the channel's value moved since <see cref="ClearFlags"/>.</summary>
    public bool Changed(int channel) => _changed[channel] != 0;

    public bool HadMissingValues(int channel) => _missing[channel] != 0;

    public void ClearFlags()
    {
        Array.Clear(_changed);
        Array.Clear(_missing);
    }

    /// <param name="input">[sample, input channel].</param>
    /// <param name="picked">Receives [sample, channel], all finite.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pick(ReadOnlySpan<float> input, Span<double> picked)
    {
        int channels = indices.Length;
        int samples = input.Length / inputChannels;
        if (_isContiguous)
        {
            Hold(input[indices[0]..], inputChannels, samples, picked);
            return;
        }

        for (int sample = 0; sample < samples; sample++)
        {
            ReadOnlySpan<float> all = input.Slice(sample * inputChannels, inputChannels);
            Span<float> gathered = _gathered.AsSpan(sample * channels, channels);
            for (int i = 0; i < gathered.Length; i++)
            {
                gathered[i] = all[indices[i]];
            }
        }

        Hold(_gathered, channels, samples, picked);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hold(ReadOnlySpan<float> values, int stride, int samples, Span<double> picked)
    {
        int channel = 0;
        while (Vector.IsHardwareAccelerated && channel + Vector<float>.Count <= indices.Length)
        {
            HoldVector(values, stride, samples, picked, channel);
            channel += Vector<float>.Count;
        }

        for (; channel < indices.Length; channel++)
        {
            HoldOne(values, stride, samples, picked, channel);
        }
    }

    /// <summary>As <see cref="HoldOne"/>, for a vector of channels from <paramref name="first"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HoldVector(ReadOnlySpan<float> values, int stride, int samples, Span<double> picked, int first)
    {
        int channels = indices.Length;
        Vector<float> last = new(_last, first);
        Vector<int> missing = new(_missing, first);
        Vector<int> changed = new(_changed, first);
        for (int sample = 0; sample < samples; sample++)
        {
            Vector<float> value = new(values.Slice((sample * stride) + first, Vector<float>.Count));
            Vector<int> good = Vector.LessThan(Vector.Abs(value), new Vector<float>(LargestMicrovolts));
            missing |= ~good;
            changed |= good & ~Vector.Equals(value, last);
            last = Vector.ConditionalSelect(good, value, last);
            Span<double> wide = picked.Slice((sample * channels) + first, Vector<float>.Count);
            Vector.WidenLower(last).CopyTo(wide);
            Vector.WidenUpper(last).CopyTo(wide[Vector<double>.Count..]);
        }

        last.CopyTo(_last, first);
        missing.CopyTo(_missing, first);
        changed.CopyTo(_changed, first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HoldOne(ReadOnlySpan<float> values, int stride, int samples, Span<double> picked, int channel)
    {
        for (int sample = 0; sample < samples; sample++)
        {
            float value = values[(sample * stride) + channel];

            // The comparison is false for NaN.
            if (Math.Abs(value) < LargestMicrovolts)
            {
                _changed[channel] |= value != _last[channel] ? 1 : 0;
                _last[channel] = value;
            }
            else
            {
                _missing[channel] = 1;
            }

            picked[(sample * indices.Length) + channel] = _last[channel];
        }
    }
}
