using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>From <paramref name="LowHz"/> up to, but without, <paramref name="HighHz"/>.</summary>
internal readonly record struct Band(double LowHz, double HighHz)
{
    public static Band Mu => new(8, 13);

    public static Band Beta => new(13, 30);
}

/// <summary>The natural log of each channel's Welch power in each band: [band, channel].</summary>
internal sealed record BandPowerSpec(Band[] Bands, int SegmentSamples = 64) : FeatureSpec
{
    /// <summary>Null or false for a Hann window, which is all that format version 1 has.</summary>
    public bool? Hamming { get; init; }

    public override FeatureExtractor Create(int channels, int windowHops)
    {
        double binHz = (double)Hop.RateHz / SegmentSamples;
        int first = (int)Math.Ceiling(Bands.Min(band => band.LowHz) / binHz);
        int end = (int)Math.Ceiling(Bands.Max(band => band.HighHz) / binHz);
        var weights = new List<float>();
        foreach (Band band in Bands)
        {
            for (int bin = first; bin < end; bin++)
            {
                bool inBand = bin * binHz >= band.LowHz && bin * binHz < band.HighHz;
                weights.Add(inBand ? (float)binHz : 0);
            }
        }

        Taper taper = Hamming == true ? Taper.Hamming : Taper.Hann;
        var welch = new SlidingWelch(channels, windowHops, SegmentSamples, first, Bands.Length, [.. weights], taper);
        return new Extractor(welch, Bands.Length * channels);
    }

    private sealed class Extractor(SlidingWelch welch, int count) : FeatureExtractor(count)
    {
        public override void Push(ReadOnlySpan<float> hop) => welch.Push(hop);

        public override void Compute(Span<float> features)
        {
            welch.Estimate(features);
            LogPower.Apply(features);
        }
    }
}
