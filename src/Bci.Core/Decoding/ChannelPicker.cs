using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bci.Core.Decoding;

/// <summary>Takes a model's channels out of the input, and holds the last good value where one is missing.</summary>
internal sealed class ChannelPicker(int[] indices, int inputChannels)
{
    // A kilovolt. Anything larger is corrupt, and its square could overflow.
    private const float LargestMicrovolts = 1e9f;

    private readonly bool _isContiguous = indices.Index().All(pair => pair.Item == indices[0] + pair.Index);
    private readonly float[] _gathered = new float[indices.Length];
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
        for (int sample = 0; sample < input.Length / inputChannels; sample++)
        {
            ReadOnlySpan<float> all = input.Slice(sample * inputChannels, inputChannels);
            ReadOnlySpan<float> values = _isContiguous ? all.Slice(indices[0], channels) : Gather(all);
            Span<double> wide = picked.Slice(sample * channels, channels);
            if (Vector.IsHardwareAccelerated && channels >= Vector<float>.Count)
            {
                HoldVectors(values, wide);
            }
            else
            {
                Hold(values, wide);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<float> Gather(ReadOnlySpan<float> all)
    {
        int[] from = indices;
        float[] gathered = _gathered;
        for (int channel = 0; channel < from.Length; channel++)
        {
            gathered[channel] = all[from[channel]];
        }

        return gathered;
    }

    /// <summary>As <see cref="Hold"/>. The last vector may overlap, since a second pass changes nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void HoldVectors(ReadOnlySpan<float> values, Span<double> picked)
    {
        ref float firstValue = ref MemoryMarshal.GetReference(values);
        ref double firstPicked = ref MemoryMarshal.GetReference(picked);
        ref float firstLast = ref _last[0];
        ref int firstMissing = ref _missing[0];
        ref int firstChanged = ref _changed[0];
        int lastStart = values.Length - Vector<float>.Count;
        for (int channel = 0; channel < values.Length; channel += Vector<float>.Count)
        {
            nuint at = (nuint)Math.Min(channel, lastStart);
            Vector<float> value = Vector.LoadUnsafe(ref firstValue, at);
            Vector<float> last = Vector.LoadUnsafe(ref firstLast, at);
            Vector<int> good = Vector.LessThan(Vector.Abs(value), new Vector<float>(LargestMicrovolts));
            Vector<int> missing = Vector.LoadUnsafe(ref firstMissing, at) | ~good;
            Vector<int> changed = Vector.LoadUnsafe(ref firstChanged, at) | (good & ~Vector.Equals(value, last));
            Vector<float> held = Vector.ConditionalSelect(good, value, last);
            missing.StoreUnsafe(ref firstMissing, at);
            changed.StoreUnsafe(ref firstChanged, at);
            held.StoreUnsafe(ref firstLast, at);
            Vector.WidenLower(held).StoreUnsafe(ref firstPicked, at);
            Vector.WidenUpper(held).StoreUnsafe(ref firstPicked, at + (nuint)Vector<double>.Count);
        }
    }

    /// <param name="values">[channel], one sample.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Hold(ReadOnlySpan<float> values, Span<double> picked)
    {
        for (int channel = 0; channel < values.Length; channel++)
        {
            float value = values[channel];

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

            picked[channel] = _last[channel];
        }
    }
}
