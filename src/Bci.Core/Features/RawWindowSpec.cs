using Bci.Core.Decoding;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>The window itself, for a network.</summary>
/// <param name="ChannelsFirst">[channel, sample] if true, otherwise [sample, channel], which costs no transposition.</param>
internal sealed record RawWindowSpec(bool ChannelsFirst = true) : FeatureSpec
{
    public override FeatureExtractor Create(int channels, int windowHops) => new Extractor(channels, windowHops * Hop.Samples, ChannelsFirst);

    private sealed class Extractor(int channels, int samples, bool channelsFirst) : FeatureExtractor(channels * samples)
    {
        private readonly SampleRing<float> _window = new(samples, channels);

        public override void Push(ReadOnlySpan<float> hop) => _window.Append(hop);

        public override void Compute(Span<float> features)
        {
            if (channelsFirst)
            {
                Kernels.Transpose(_window.Rows, features, samples, channels);
            }
            else
            {
                _window.Rows.CopyTo(features);
            }
        }
    }
}
