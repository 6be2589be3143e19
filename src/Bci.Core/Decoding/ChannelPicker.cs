using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Decoding;

/// <summary>Takes a model's channels out of the input, and holds the last good value where one is missing.</summary>
internal sealed class ChannelPicker(int[] indices, int inputChannels, int mostSamples)
{
    // A kilovolt. Anything larger is corrupt, and its square could overflow.
    private const float LargestMicrovolts = 1e9f;

    private readonly bool _inOrder = indices.Index().All(pair => pair.Item == indices[0] + pair.Index);
    private readonly float[] _gathered = new float[mostSamples * indices.Length];
    private readonly float[] _last = new float[indices.Length];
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
        int channels = indices.Length,
            samples = input.Length / inputChannels;
        if (_inOrder)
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
        int channels = indices.Length,
            i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= channels; i += Vector<float>.Count)
        {
            Vector<float> last = new(_last, i);
            Vector<int> missing = new(_missing, i),
                changed = new(_changed, i);
            for (int sample = 0; sample < samples; sample++)
            {
                Vector<float> value = new(values.Slice((sample * stride) + i, Vector<float>.Count));
                Vector<int> good = Vector.LessThan(Vector.Abs(value), new Vector<float>(LargestMicrovolts));
                missing |= ~good;
                changed |= good & ~Vector.Equals(value, last);
                last = Vector.ConditionalSelect(good, value, last);
                Span<double> wide = picked.Slice((sample * channels) + i, Vector<float>.Count);
                Vector.WidenLower(last).CopyTo(wide);
                Vector.WidenUpper(last).CopyTo(wide[Vector<double>.Count..]);
            }

            last.CopyTo(_last, i);
            missing.CopyTo(_missing, i);
            changed.CopyTo(_changed, i);
        }

        for (; i < channels; i++)
        {
            for (int sample = 0; sample < samples; sample++)
            {
                float value = values[(sample * stride) + i];
                bool good = Math.Abs(value) < LargestMicrovolts;
                _missing[i] |= good ? 0 : 1;
                _changed[i] |= good && value != _last[i] ? 1 : 0;
                picked[(sample * channels) + i] = _last[i] = good ? value : _last[i];
            }
        }
    }
}
