using System.Runtime.CompilerServices;
using Bci.Core.Numerics;

namespace Bci.Core.Signals;

/// <summary>A causal cascade of second-order sections, the same for every channel and vectorised across channels.</summary>
/// <remarks>One thread at a time. Starts from rest and allocates nothing per block.</remarks>
internal sealed class IirFilter(Biquad[] sections, int channels)
{
    // Fed into the state, so that on a flat channel it never decays to denormal numbers, which are slow.
    private const double Floor = 1e-15;

    // [section, 2, channel]; transposed direct form II.
    private readonly double[] _state = new double[sections.Length * 2 * channels];

    public double GroupDelaySeconds(double frequencyHz, double sampleRateHz) => sections.Sum(section => section.GroupDelaySeconds(frequencyHz, sampleRateHz));

    public void Reset() => Array.Clear(_state);

    /// <summary>Sets the state as if <paramref name="sample"/> had always been the input, so that an offset causes no transient.</summary>
    public void Prime(ReadOnlySpan<double> sample)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            double x = sample[channel];
            for (int s = 0; s < sections.Length; s++)
            {
                Biquad q = sections[s];
                double y = x * (q.B0 + q.B1 + q.B2) / (1 + q.A1 + q.A2);
                _state[(2 * s * channels) + channel] = y - (q.B0 * x);
                _state[(((2 * s) + 1) * channels) + channel] = (q.B2 * x) - (q.A2 * y);
                x = y;
            }
        }
    }

    /// <summary>Filters <paramref name="block"/> in place: [sample, channel]; may be empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Process(Span<double> block)
    {
        fixed (double* samples = block, state = _state)
        fixed (Biquad* first = sections)
        {
            var kernel = new Kernel(samples, block.Length / channels, channels, first, sections.Length, state);
            Simd.Run<double, Kernel>(ref kernel, 0, channels);
        }
    }

    private readonly unsafe struct Kernel(double* samples, int sampleCount, int channels, Biquad* sections, int sectionCount, double* state) : IColumnKernel<double>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Run<TLanes, TVector>(int first, int end)
            where TLanes : ILanes<TVector, double>
            where TVector : struct
        {
            int whole = end - ((end - first) % TLanes.Count);
            nint stride = channels;
            TVector floor = TLanes.Broadcast(Floor);
            for (int s = 0; s < sectionCount; s++)
            {
                Biquad q = sections[s];
                TVector b0 = TLanes.Broadcast(q.B0), b1 = TLanes.Broadcast(q.B1), b2 = TLanes.Broadcast(q.B2), a1 = TLanes.Broadcast(-q.A1), a2 = TLanes.Broadcast(-q.A2);
                for (int channel = first; channel < whole; channel += TLanes.Count)
                {
                    double* held = state + (2 * s * stride) + channel, at = samples + channel;
                    TVector s1 = TLanes.Load(held), s2 = TLanes.Load(held + stride);
                    for (int n = sampleCount; n > 0; n--, at += stride)
                    {
                        TVector x = TLanes.Load(at), y = TLanes.MultiplyAdd(b0, x, s1);
                        s1 = TLanes.MultiplyAdd(a1, y, TLanes.MultiplyAdd(b1, x, s2));
                        s2 = TLanes.MultiplyAdd(a2, y, TLanes.MultiplyAdd(b2, x, floor));
                        TLanes.Store(y, at);
                    }

                    TLanes.Store(s1, held);
                    TLanes.Store(s2, held + stride);
                }
            }

            return whole;
        }
    }
}
