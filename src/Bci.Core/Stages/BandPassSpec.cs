using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>A causal Butterworth band-pass.</summary>
internal sealed record BandPassSpec(double LowHz, double HighHz, int Order = 4) : StageSpec
{
    public override SignalStage Create(int channels) =>
        new Stage(new IirFilter(Butterworth.BandPass(Order, LowHz, HighHz, Hop.RateHz), channels), channels, this);

    private sealed class Stage(IirFilter filter, int channels, BandPassSpec band) : SignalStage(channels)
    {
        private readonly double[] _block = new double[Hop.Samples * channels];

        public override ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health)
        {
            Kernels.Widen(hop, _block);
            filter.Process(_block);
            Kernels.Narrow(_block, Output);
            return Output;
        }

        public override void Restart() => filter.Reset();

        public override double DelaySeconds(double frequencyHz)
        {
            bool inBand = frequencyHz > band.LowHz && frequencyHz < band.HighHz;
            double centreHz = (band.LowHz + band.HighHz) / 2;
            return filter.GroupDelaySeconds(inBand ? frequencyHz : centreHz, Hop.RateHz);
        }
    }
}
