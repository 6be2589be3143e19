using System.Numerics;
using System.Runtime.CompilerServices;

namespace Bci.Core.Decoding;

/// <summary>Takes a model's channels out of the input, and holds the last good value where one is missing.</summary>
internal sealed class ChannelPicker(int[] indices, int inputChannels)
{
    // A kilovolt. Anything larger is corrupt, and its square could overflow.
    private const float LargestMicrovolts = 1e9f;

    private readonly bool _inOrder = indices.Index().All(pair => pair.Item == indices[0] + pair.Index);
    private readonly float[] _gathered = new float[indices.Length];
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
        for (; !input.IsEmpty; input = input[inputChannels..], picked = picked[indices.Length..])
        {
            for (int i = 0; !_inOrder && i < indices.Length; i++)
            {
                _gathered[i] = input[indices[i]];
            }

            Hold(_inOrder ? input.Slice(indices[0], indices.Length) : _gathered, picked);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hold(ReadOnlySpan<float> sample, Span<double> picked)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= sample.Length; i += Vector<float>.Count)
        {
            Vector<float> value = new(sample[i..]), last = new(_last, i);
            Vector<int> good = Vector.LessThan(Vector.Abs(value), new Vector<float>(LargestMicrovolts));
            value = Vector.ConditionalSelect(good, value, last);
            (new Vector<int>(_missing, i) | ~good).CopyTo(_missing, i);
            (new Vector<int>(_changed, i) | ~Vector.Equals(value, last)).CopyTo(_changed, i);
            value.CopyTo(_last, i);
            Vector.WidenLower(value).CopyTo(picked[i..]);
            Vector.WidenUpper(value).CopyTo(picked[(i + Vector<double>.Count)..]);
        }

        for (; i < sample.Length; i++)
        {
            bool good = Math.Abs(sample[i]) < LargestMicrovolts;
            _missing[i] |= good ? 0 : 1;
            _changed[i] |= good && sample[i] != _last[i] ? 1 : 0;
            picked[i] = _last[i] = good ? sample[i] : _last[i];
        }
    }
}
