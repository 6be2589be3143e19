using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bci.Formats.Reading;

internal enum SampleType
{
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int24,
    UInt24,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,

    /// <summary>The low 16 bits of 24: the triggers in a BioSemi status word.</summary>
    StatusWord,
}

/// <summary>Turns stored little-endian numbers into scaled floats.</summary>
internal static class SampleCodec
{
    /// <summary>So many stored bytes stay in the first-level cache while each channel is picked from them.</summary>
    public const int ChunkBytes = 1 << 14;

    public static int Bytes(this SampleType type) =>
        type switch
        {
            SampleType.Int8 or SampleType.UInt8 => 1,
            SampleType.Int16 or SampleType.UInt16 => 2,
            SampleType.Int24 or SampleType.UInt24 or SampleType.StatusWord => 3,
            SampleType.Int32 or SampleType.UInt32 or SampleType.Float32 => 4,
            _ => 8,
        };

    /// <summary>One stored number, unscaled.</summary>
    public static double Value(this SampleType type, ReadOnlySpan<byte> bytes) =>
        type switch
        {
            SampleType.Int8 => (sbyte)bytes[0],
            SampleType.UInt8 => bytes[0],
            SampleType.Int16 => MemoryMarshal.Read<short>(bytes),
            SampleType.UInt16 or SampleType.StatusWord => MemoryMarshal.Read<ushort>(bytes),
            SampleType.Int24 => MemoryMarshal.Read<ushort>(bytes) | ((sbyte)bytes[2] << 16),
            SampleType.UInt24 => MemoryMarshal.Read<ushort>(bytes) | (bytes[2] << 16),
            SampleType.Int32 => MemoryMarshal.Read<int>(bytes),
            SampleType.UInt32 => MemoryMarshal.Read<uint>(bytes),
            SampleType.Int64 => MemoryMarshal.Read<long>(bytes),
            SampleType.UInt64 => MemoryMarshal.Read<ulong>(bytes),
            SampleType.Float32 => MemoryMarshal.Read<float>(bytes),
            _ => MemoryMarshal.Read<double>(bytes),
        };

    /// <summary>Whether the stored bytes are the wanted floats already.</summary>
    public static bool IsUnscaledFloat(this SampleType type, RawChannel?[] channels) =>
        type == SampleType.Float32 && Array.TrueForAll(channels, channel => channel is { Gain: 1, Offset: 0 });

    /// <summary>
    /// Decodes <paramref name="count"/> instants, each of which begins with the value of every channel.
    /// </summary>
    public static void DecodeFrames(
        this SampleType type,
        RawChannel?[] channels,
        ReadOnlySpan<byte> frames,
        int frameBytes,
        Span<float> block,
        int count
    )
    {
        for (int c = 0; c < channels.Length; c++)
        {
            if (channels[c] is { } channel)
            {
                type.Decode(channel, frames[(c * type.Bytes())..], frameBytes, block[c..], channels.Length, count);
            }
        }
    }

    /// <summary>
    /// Decodes <paramref name="count"/> values of one channel, which lie a stride apart on either side.
    /// </summary>
    public static void Decode(
        this SampleType type,
        RawChannel channel,
        ReadOnlySpan<byte> stored,
        int storedStride,
        Span<float> values,
        int valueStride,
        int count
    )
    {
        // The loops below run without bounds checks, so the last element of each side is checked here.
        _ = stored[((count - 1) * storedStride) + type.Bytes() - 1];
        _ = values[(count - 1) * valueStride];
        switch (type)
        {
            case SampleType.Int16:
                Decode<Plain<short>>(channel, stored, storedStride, values, valueStride, count);
                break;
            case SampleType.Int24:
                Decode<Packed24>(channel, stored, storedStride, values, valueStride, count);
                break;
            case SampleType.Int32:
                Decode<Plain<int>>(channel, stored, storedStride, values, valueStride, count);
                break;
            case SampleType.Float32:
                Decode<Plain<float>>(channel, stored, storedStride, values, valueStride, count);
                break;
            default:
                for (int i = 0; i < count; i++)
                {
                    values[i * valueStride] = Scale(
                        type.Value(stored[(i * storedStride)..]),
                        channel.Gain,
                        channel.Offset
                    );
                }

                break;
        }

        if (!double.IsNaN(channel.Missing))
        {
            MarkMissing(type, channel, stored, storedStride, values, valueStride, count);
        }
    }

    public static void ReverseEndianness(Span<byte> bytes, int width)
    {
        if (width == 2)
        {
            Span<short> words = MemoryMarshal.Cast<byte, short>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
            return;
        }

        for (int i = 0; i < bytes.Length; i += width)
        {
            bytes.Slice(i, width).Reverse();
        }
    }

    // Subtracting keeps the sign of a zero, which adding an offset of 0 would lose.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Scale(double stored, double gain, double offset) => (float)((stored * gain) - (0 - offset));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Decode<TStored>(
        RawChannel channel,
        ReadOnlySpan<byte> stored,
        nint storedStride,
        Span<float> values,
        nint valueStride,
        int count
    )
        where TStored : struct, IStored
    {
        double gain = channel.Gain;
        double offset = channel.Offset;
        ref byte from = ref MemoryMarshal.GetReference(stored);
        ref float to = ref MemoryMarshal.GetReference(values);
        for (nint i = 0; i < count; i++)
        {
            Unsafe.Add(ref to, i * valueStride) = Scale(
                TStored.Read(ref Unsafe.Add(ref from, i * storedStride)),
                gain,
                offset
            );
        }
    }

    private static void MarkMissing(
        SampleType type,
        RawChannel channel,
        ReadOnlySpan<byte> stored,
        int storedStride,
        Span<float> values,
        int valueStride,
        int count
    )
    {
        for (int i = 0; i < count; i++)
        {
            if (type.Value(stored[(i * storedStride)..]) == channel.Missing)
            {
                values[i * valueStride] = float.NaN;
            }
        }
    }

    private interface IStored
    {
        static abstract double Read(ref byte at);
    }

    private readonly struct Plain<T> : IStored
        where T : unmanaged, INumber<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static double Read(ref byte at) => double.CreateTruncating(Unsafe.ReadUnaligned<T>(ref at));
    }

    private readonly struct Packed24 : IStored
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static double Read(ref byte at) =>
            Unsafe.ReadUnaligned<ushort>(ref at) | ((sbyte)Unsafe.Add(ref at, 2) << 16);
    }
}
