using System.Runtime.CompilerServices;
using Bci.Core.Numerics;

namespace Bci.Core.Signals;

/// <summary>A causal cascade of second-order sections, the same for every channel and vectorised across channels.</summary>
/// <remarks>One thread at a time. Starts from rest and allocates nothing per block.</remarks>
internal sealed class IirFilter(Biquad[] cascade, int channels)
{
    // Fed into the state, so that on a flat channel it never decays to denormal numbers, which are slow.
    private const double Floor = 1e-15;

    // The kernel takes sections in pairs, so an odd one gets a partner that passes the signal on.
    private readonly Biquad[] _sections = cascade.Length % 2 == 0 ? cascade : [.. cascade, new Biquad(1, 0, 0, 0, 0)];

    // [section, 2, channel]; transposed direct form II.
    private readonly double[] _state = new double[(cascade.Length + 1) * 2 * channels];

    public double GroupDelaySeconds(double frequencyHz, double sampleRateHz) =>
        _sections.Sum(section => section.GroupDelaySeconds(frequencyHz, sampleRateHz));

    public void Reset() => Array.Clear(_state);

    /// <summary>Sets the state as if <paramref name="sample"/> had always been the input, so that an offset causes no transient.</summary>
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
        fixed (
            double* samples = block,
                state = _state
        )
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
            int whole = end - ((end - first) % TLanes.Count);
            nint stride = channels;
            TVector floor = TLanes.Broadcast(Floor);

            // Each sample waits for the one before, so two sections run together to fill the wait.
            for (int s = 0; s < sectionCount; s += 2)
            {
                Biquad p = sections[s],
                    q = sections[s + 1];
                TVector pb0 = TLanes.Broadcast(p.B0),
                    pb1 = TLanes.Broadcast(p.B1),
                    pb2 = TLanes.Broadcast(p.B2),
                    pa1 = TLanes.Broadcast(-p.A1),
                    pa2 = TLanes.Broadcast(-p.A2);
                TVector qb0 = TLanes.Broadcast(q.B0),
                    qb1 = TLanes.Broadcast(q.B1),
                    qb2 = TLanes.Broadcast(q.B2),
                    qa1 = TLanes.Broadcast(-q.A1),
                    qa2 = TLanes.Broadcast(-q.A2);
                for (int channel = first; channel < whole; channel += TLanes.Count)
                {
                    double* held = state + (2 * s * stride) + channel,
                        at = samples + channel;
                    TVector p1 = TLanes.Load(held),
                        p2 = TLanes.Load(held + stride),
                        q1 = TLanes.Load(held + (2 * stride)),
                        q2 = TLanes.Load(held + (3 * stride));
                    for (int n = sampleCount; n > 0; n--, at += stride)
                    {
                        TVector x = TLanes.Load(at),
                            y = TLanes.MultiplyAdd(pb0, x, p1),
                            z = TLanes.MultiplyAdd(qb0, y, q1);
                        p1 = TLanes.MultiplyAdd(pa1, y, TLanes.MultiplyAdd(pb1, x, p2));
                        p2 = TLanes.MultiplyAdd(pa2, y, TLanes.MultiplyAdd(pb2, x, floor));
                        q1 = TLanes.MultiplyAdd(qa1, z, TLanes.MultiplyAdd(qb1, y, q2));
                        q2 = TLanes.MultiplyAdd(qa2, z, TLanes.MultiplyAdd(qb2, y, floor));
                        TLanes.Store(z, at);
                    }

                    TLanes.Store(p1, held);
                    TLanes.Store(p2, held + stride);
                    TLanes.Store(q1, held + (2 * stride));
                    TLanes.Store(q2, held + (3 * stride));
                }
            }

            return whole;
        }
    }
}
