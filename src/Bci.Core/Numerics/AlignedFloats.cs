using System.Runtime.CompilerServices;

namespace Bci.Core.Numerics;

/// <summary>
/// Floats that begin on a cache line.
/// In a plain array every 512-bit load straddles two lines, which halves a product's speed.
/// </summary>
internal readonly struct AlignedFloats
{
    private const int LineBytes = 64;

    private readonly float[] _array;
    private readonly int _start;

    public unsafe AlignedFloats(int length)
    {
        _array = GC.AllocateArray<float>(length + (LineBytes / sizeof(float)), pinned: true);
        nint address = (nint)Unsafe.AsPointer(ref _array[0]);
        int bytesToNextLine = (int)(-address & (LineBytes - 1));
        _start = bytesToNextLine / sizeof(float);
        Length = length;
    }

    public AlignedFloats(ReadOnlySpan<float> values)
        : this(values.Length) => values.CopyTo(Span);

    public int Length { get; }

    public Span<float> Span => _array.AsSpan(_start, Length);

    public static implicit operator Span<float>(AlignedFloats floats) => floats.Span;

    public static implicit operator ReadOnlySpan<float>(AlignedFloats floats) => floats.Span;
}
