using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>The window itself, for a network.</summary>
/// <param name="ChannelsFirst">[channel, sample] if true, otherwise [sample, channel].</param>
internal sealed record RawWindowSpec(bool ChannelsFirst = true) : FeatureSpec
{
    public override FeatureExtractor Create(int channels, int windowHops) =>
        ChannelsFirst ? new ByChannel(channels, windowHops) : new BySample(channels, windowHops);

    private sealed class BySample(int channels, int windowHops) : FeatureExtractor(channels * windowHops * Hop.Samples)
    {
        private readonly SampleRing<float> _window = new(windowHops, Hop.Samples * channels);

        public override void Push(ReadOnlySpan<float> hop) => _window.Append(hop);

        public override void Compute(Span<float> features) => _window.Rows.CopyTo(features);
    }

    // Each hop is transposed once, on arrival, into one ring per channel.
    private sealed class ByChannel(int channels, int windowHops) : FeatureExtractor(channels * windowHops * Hop.Samples)
    {
        private readonly SampleRing<float>[] _rings =
        [
            .. Enumerable.Range(0, channels).Select(_ => new SampleRing<float>(windowHops, Hop.Samples)),
        ];
        private readonly float[] _transposed = new float[Hop.Samples * channels];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Push(ReadOnlySpan<float> hop)
        {
            Transposition.Transpose(hop, _transposed, Hop.Samples, _rings.Length);
            for (int channel = 0; channel < _rings.Length; channel++)
            {
                _rings[channel].Append(_transposed.AsSpan(channel * Hop.Samples, Hop.Samples));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Compute(Span<float> features)
        {
            foreach (SampleRing<float> ring in _rings)
            {
                ring.Rows.CopyTo(features);
                features = features[ring.Rows.Length..];
            }
        }
    }
}
