using System.Collections;
using System.Numerics.Tensors;

namespace Bci.Calibration.Training;

/// <summary>
/// Recognises a recording by its signal: one bit a quarter second, set where most channels' power rose.
/// </summary>
/// <remarks>
/// It survives another name, format, unit or sample rate, other markers, a few bad channels and cut ends. The signal
/// cannot be rebuilt from it.
/// </remarks>
internal sealed class Fingerprint
{
    public const int BitsPerSecond = 4;

    /// <summary>A cut can fall anywhere within a bit's span, so the bits are taken at this many offsets.</summary>
    public const int Phases = 4;

    private const int FewestBits = 16 * BitsPerSecond;

    // Unrelated recordings agree in half of their bits, and in a little more if their trials are timed alike.
    private const double LeastAgreement = 0.7;
    private const double StandardErrors = 7;

    // A signal whose power hardly ever rises, such as a flat one, is like any other of its kind.
    private const double LeastShareOfRises = 0.25;

    // [phase][bit], each 0 or 1.
    private readonly byte[][] _bits;

    /// <param name="rises">The bits of all phases, in order of time.</param>
    public Fingerprint(IReadOnlyList<bool> rises)
    {
        _bits = new byte[Phases][];
        for (int phase = 0; phase < Phases; phase++)
        {
            _bits[phase] = new byte[(rises.Count + Phases - 1 - phase) / Phases];
            for (int i = 0; i < _bits[phase].Length; i++)
            {
                _bits[phase][i] = Convert.ToByte(rises[(i * Phases) + phase]);
            }
        }
    }

    /// <summary>The first phase, eight bits a byte, as a model or the population prior stores it.</summary>
    public byte[] ToBytes()
    {
        var bits = new BitArray(_bits[0].Length / 8 * 8);
        for (int i = 0; i < bits.Length; i++)
        {
            bits[i] = _bits[0][i] == 1;
        }

        byte[] packed = new byte[bits.Length / 8];
        bits.CopyTo(packed, 0);
        return packed;
    }

    /// <summary>Whether the two share signal: at least 16 s, and at least half of the shorter one.</summary>
    /// <param name="stored">From <see cref="ToBytes"/>.</param>
    public bool Overlaps(byte[] stored)
    {
        var bits = new BitArray(stored);
        byte[] other = new byte[bits.Length];
        for (int i = 0; i < other.Length; i++)
        {
            other[i] = Convert.ToByte(bits[i]);
        }

        bool varies = other.AsSpan().Count((byte)1) >= LeastShareOfRises * other.Length;
        return varies && _bits.Any(phase => AgreeAtSomeShift(phase, other));
    }

    private static bool AgreeAtSomeShift(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        int shorter = Math.Min(first.Length, second.Length);
        if (shorter < FewestBits)
        {
            return false;
        }

        int leastOverlap = Math.Max(FewestBits, shorter / 2);
        for (int shift = leastOverlap - second.Length; shift <= first.Length - leastOverlap; shift++)
        {
            ReadOnlySpan<byte> a = first[Math.Max(0, shift)..];
            ReadOnlySpan<byte> b = second[Math.Max(0, -shift)..];
            int length = Math.Min(a.Length, b.Length);
            double agreement = 1 - ((double)TensorPrimitives.HammingDistance(a[..length], b[..length]) / length);
            double byLuck = 0.5 + (StandardErrors * 0.5 / Math.Sqrt(length));
            if (agreement >= Math.Max(LeastAgreement, byLuck))
            {
                return true;
            }
        }

        return false;
    }
}
