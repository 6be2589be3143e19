using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bci.Formats.Reading;

/// <summary>
/// The fast way for integers of up to 24 bits: they are first laid out as [sample, channel], then scaled a vector at a
/// time.
/// </summary>
/// <remarks>The arithmetic is that of <see cref="SampleCodec"/>, in doubles, so both ways give the same bits.</remarks>
internal sealed class IntegerScaler
{
    // Repeated for as many instants as a vector has lanes, so that any channel count fills whole vectors.
    private readonly double[] _gains;
    private readonly double[] _offsets;
    private readonly int[] _missing;

    public IntegerScaler(RawChannel?[] channels)
    {
        Channels = channels;
        int period = channels.Length * Vector<int>.Count;
        _gains = new double[period];
        _offsets = new double[period];
        _missing = new int[period];
        for (int i = 0; i < period; i++)
        {
            RawChannel? channel = channels[i % channels.Length];
            _gains[i] = channel?.Gain ?? 0;
            _offsets[i] = 0 - (channel?.Offset ?? 0);
            _missing[i] =
                channel is not null && double.IsInteger(channel.Missing) ? (int)channel.Missing : int.MinValue;
        }
    }

    public RawChannel?[] Channels { get; }

    public static bool Takes(SampleType type) => type is SampleType.Int16 or SampleType.Int24 or SampleType.StatusWord;

    /// <summary>Lays out 16-bit values that are interleaved already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Widen(ReadOnlySpan<short> stored, Span<int> values)
    {
        ReadOnlySpan<Vector<short>> narrow = MemoryMarshal.Cast<short, Vector<short>>(stored);
        Span<Vector<int>> wide = MemoryMarshal.Cast<int, Vector<int>>(values);
        for (int v = 0; v < narrow.Length; v++)
        {
            wide[2 * v] = Vector.WidenLower(narrow[v]);
            wide[(2 * v) + 1] = Vector.WidenUpper(narrow[v]);
        }

        for (int i = narrow.Length * Vector<short>.Count; i < stored.Length; i++)
        {
            values[i] = stored[i];
        }
    }

    /// <summary>
    /// Lays out <paramref name="count"/> consecutive values of one channel, <paramref name="stride"/> apart.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Spread(SampleType type, ReadOnlySpan<byte> stored, Span<int> values, nint stride, int count)
    {
        // The loops run without bounds checks, so the last element of each side is checked here.
        _ = stored[(count * type.Bytes()) - 1];
        _ = values[(count - 1) * (int)stride];
        ref byte from = ref MemoryMarshal.GetReference(stored);
        ref int to = ref MemoryMarshal.GetReference(values);
        if (type == SampleType.Int16)
        {
            for (nint i = 0, at = 0; i < count; i++, at += stride)
            {
                Unsafe.Add(ref to, at) = Unsafe.ReadUnaligned<short>(ref Unsafe.Add(ref from, 2 * i));
            }

            return;
        }

        int mask = type == SampleType.StatusWord ? 0xFFFF : -1;
        for (nint i = 0, at = 0; i < 3 * count; i += 3, at += stride)
        {
            Unsafe.Add(ref to, at) =
                (Unsafe.ReadUnaligned<ushort>(ref Unsafe.Add(ref from, i)) | ((sbyte)Unsafe.Add(ref from, i + 2) << 16))
                & mask;
        }
    }

    /// <summary>
    /// Replaces the integers that were laid out in <paramref name="block"/> by their physical values.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scale(Span<float> block)
    {
        ref Vector<double> gains = ref Unsafe.As<double, Vector<double>>(ref _gains[0]),
            offsets = ref Unsafe.As<double, Vector<double>>(ref _offsets[0]);
        ReadOnlySpan<Vector<int>> missing = MemoryMarshal.Cast<int, Vector<int>>(_missing);
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(block);
        // Vector v of the block uses vector k of the repeated gains, offsets and missing values.
        int k = 0;
        for (int v = 0; v < vectors.Length; v++)
        {
            Vector<int> stored = Vector.AsVectorInt32(vectors[v]);
            // A float holds 24 bits exactly.
            Vector.Widen(Vector.ConvertToSingle(stored), out Vector<double> low, out Vector<double> high);
            ref Vector<double> gain = ref Unsafe.Add(ref gains, 2 * k);
            ref Vector<double> offset = ref Unsafe.Add(ref offsets, 2 * k);
            Vector<float> scaled = Vector.Narrow(
                (low * gain) - offset,
                (high * Unsafe.Add(ref gain, 1)) - Unsafe.Add(ref offset, 1)
            );
            vectors[v] = Vector.ConditionalSelect(
                Vector.Equals(stored, missing[k]),
                new Vector<float>(float.NaN),
                scaled
            );
            k = k + 1 < missing.Length ? k + 1 : 0;
        }

        for (int i = vectors.Length * Vector<float>.Count; i < block.Length; i++)
        {
            int stored = BitConverter.SingleToInt32Bits(block[i]);
            int at = i % _gains.Length;
            block[i] = stored == _missing[at] ? float.NaN : (float)((stored * _gains[at]) - _offsets[at]);
        }
    }
}
