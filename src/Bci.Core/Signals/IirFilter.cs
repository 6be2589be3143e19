using System.Runtime.CompilerServices;
using Bci.Core.Numerics;

namespace Bci.Core.Signals;

/// <summary>
/// A causal cascade of second-order sections, the same for every channel and vectorised across channels.
/// </summary>
/// <remarks>One thread at a time. Starts from rest and allocates nothing per block.</remarks>
internal sealed class IirFilter(Biquad[] cascade, int channels)
{
    // Fed into the state, so that on a flat channel it never decays to denormal numbers, which are slow.
    private const double AntiDenormal = 1e-15;

    // The kernel takes sections in pairs, so an odd number is padded with an identity section.
    private readonly Biquad[] _sections = cascade.Length % 2 == 0 ? cascade : [.. cascade, new Biquad(1, 0, 0, 0, 0)];

    // [section, 2, channel]; transposed direct form II.
    private readonly double[] _state = new double[(cascade.Length + 1) * 2 * channels];

    public double GroupDelaySeconds(double frequencyHz, double sampleRateHz) =>
        _sections.Sum(section => section.GroupDelaySeconds(frequencyHz, sampleRateHz));

    public void Reset() => Array.Clear(_state);

    /// <summary>
    /// Sets the state as if <paramref name="sample"/> had always been the input, so that an offset causes no transient.
    /// </summary>
    public void Prime(ReadOnlySpan<double> sample)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            double x = sample[channel];
            for (int s = 0; s < _sections.Length; s++)
            {
                Biquad q = _sections[s];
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
        fixed (double* samples = block)
        fixed (double* state = _state)
        fixed (Biquad* first = _sections)
        {
            var kernel = new Kernel(samples, block.Length / channels, channels, first, _sections.Length, state);
            Simd.Run<double, Kernel>(ref kernel, 0, channels);
        }
    }

    private readonly unsafe struct Kernel(
        double* samples,
        int sampleCount,
        int channels,
        Biquad* sections,
        int sectionCount,
        double* state
    ) : IColumnKernel<double>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public int Run<TLanes, TVector>(int first, int end)
            where TLanes : ILanes<TVector, double>
            where TVector : struct
        {
            int vectorEnd = end - ((end - first) % TLanes.Count);
            nint stride = channels;
            TVector antiDenormal = TLanes.Broadcast(AntiDenormal);

            // Each output depends on the one before, so two sections, p and q, are interleaved to hide that latency.
            for (int s = 0; s < sectionCount; s += 2)
            {
                Biquad p = sections[s];
                Biquad q = sections[s + 1];
                TVector pb0 = TLanes.Broadcast(p.B0);
                TVector pb1 = TLanes.Broadcast(p.B1);
                TVector pb2 = TLanes.Broadcast(p.B2);
                TVector pa1 = TLanes.Broadcast(-p.A1);
                TVector pa2 = TLanes.Broadcast(-p.A2);
                TVector qb0 = TLanes.Broadcast(q.B0);
                TVector qb1 = TLanes.Broadcast(q.B1);
                TVector qb2 = TLanes.Broadcast(q.B2);
                TVector qa1 = TLanes.Broadcast(-q.A1);
                TVector qa2 = TLanes.Broadcast(-q.A2);
                for (int channel = first; channel < vectorEnd; channel += TLanes.Count)
                {
                    double* held = state + (2 * s * stride) + channel;
                    double* at = samples + channel;
                    TVector p1 = TLanes.Load(held);
                    TVector p2 = TLanes.Load(held + stride);
                    TVector q1 = TLanes.Load(held + (2 * stride));
                    TVector q2 = TLanes.Load(held + (3 * stride));
                    for (int n = sampleCount; n > 0; n--, at += stride)
                    {
                        TVector x = TLanes.Load(at);
                        TVector y = TLanes.MultiplyAdd(pb0, x, p1);
                        TVector z = TLanes.MultiplyAdd(qb0, y, q1);
                        p1 = TLanes.MultiplyAdd(pa1, y, TLanes.MultiplyAdd(pb1, x, p2));
                        p2 = TLanes.MultiplyAdd(pa2, y, TLanes.MultiplyAdd(pb2, x, antiDenormal));
                        q1 = TLanes.MultiplyAdd(qa1, z, TLanes.MultiplyAdd(qb1, y, q2));
                        q2 = TLanes.MultiplyAdd(qa2, z, TLanes.MultiplyAdd(qb2, y, antiDenormal));
                        TLanes.Store(z, at);
                    }

                    TLanes.Store(p1, held);
                    TLanes.Store(p2, held + stride);
                    TLanes.Store(q1, held + (2 * stride));
                    TLanes.Store(q2, held + (3 * stride));
                }
            }

            return vectorEnd;
        }
    }
}
