using System.Runtime.CompilerServices;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>The window itself, for a network.</summary>
/// <param name="ChannelsFirst">[channel, sample] if true, otherwise [sample, channel].</param>
internal sealed record RawWindowSpec(bool ChannelsFirst = true) : FeatureSpec
{
    public override FeatureExtractor Create(int channels, int windowHops) =>
        new Extractor(channels, windowHops, ChannelsFirst);

    // Each hop is transposed once, on arrival, into one ring a channel.
    private sealed class Extractor(int channels, int windowHops, bool channelsFirst)
        : FeatureExtractor(channels * windowHops * Hop.Samples)
    {
        private readonly SampleRing<float>[] _rings =
        [
            .. Enumerable
                .Range(0, channelsFirst ? channels : 1)
                .Select(_ => new SampleRing<float>(windowHops, Hop.Samples * (channelsFirst ? 1 : channels))),
        ];
        private readonly float[] _transposed = new float[Hop.Samples * channels];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Push(ReadOnlySpan<float> hop)
        {
            if (channelsFirst)
            {
                Kernels.Transpose(hop, _transposed, Hop.Samples, channels);
                hop = _transposed;
            }

            for (int i = 0, length = hop.Length / _rings.Length; i < _rings.Length; i++)
            {
                _rings[i].Append(hop.Slice(i * length, length));
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void Compute(Span<float> features)
        {
            for (int i = 0; i < _rings.Length; i++)
            {
                _rings[i].Rows.CopyTo(features[(i * _rings[i].Rows.Length)..]);
            }
        }
    }
}
