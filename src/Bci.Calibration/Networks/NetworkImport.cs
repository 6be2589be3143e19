using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Networks;

/// <summary>What the signal was like when a foreign network was trained.</summary>
/// <param name="Classes">In the order of the network's outputs.</param>
/// <param name="MicrovoltsPerUnit">10⁶ for a network trained on volts.</param>
/// <param name="StandardiseSeconds">The memory of its exponential moving standardisation, if it had one.</param>
internal sealed record ImportSettings(
    IReadOnlyList<string> Channels,
    double SampleRateHz,
    Band Band,
    IReadOnlyList<ClassCue> Classes,
    double? WindowSeconds = null,
    string? RestCue = null,
    double MicrovoltsPerUnit = 1,
    double? StandardiseSeconds = null
);

/// <summary>Puts the decoder's causal front end before a foreign network.</summary>
internal sealed class NetworkImport
{
    private const double LowestHz = 1;
    private const double HighestHz = 45;
    private const double LongestSeconds = 10;

    private readonly ForeignNetwork _network;
    private readonly float[,] _resampling;

    public NetworkImport(ForeignNetwork network, ImportSettings settings)
    {
        Cues.RequireDistinct(settings.Classes, settings.RestCue);
        Check(network, settings);
        _network = network;
        Layout = InputLayout.Of(
            network,
            settings.Channels.Count,
            settings.WindowSeconds is { } window ? (int)Math.Round(window * settings.SampleRateHz) : null
        );
        double seconds = Layout.Samples / settings.SampleRateHz;
        if (seconds is not (>= Hop.Seconds and <= LongestSeconds))
        {
            throw new BadInputException(
                $"{Layout.Samples} samples at {settings.SampleRateHz} Hz last {seconds:G3} s, and a window must last {Hop.Seconds} to {LongestSeconds} s. Check --rate."
            );
        }

        int hops = (int)Math.Ceiling((seconds * Hop.PerSecond) - 1e-9);
        _resampling = Resampling(
            hops * Hop.Samples,
            Layout.Samples,
            settings.SampleRateHz,
            settings.StandardiseSeconds is null ? 1 / settings.MicrovoltsPerUnit : 1
        );
        StageSpec band = new BandPassSpec(settings.Band.LowHz, settings.Band.HighHz);
        var chain = new ChainSpec(
            hops * Hop.Seconds,
            settings.StandardiseSeconds is { } memory ? [band, new StandardiserSpec(memory)] : [band],
            [new BranchSpec([], new RawWindowSpec())]
        );
        Description = new ModelDescription(
            "imported",
            settings.Channels,
            settings.SampleRateHz,
            settings.Classes,
            chain,
            new DecisionSpec(),
            settings.RestCue
        );
    }

    public ModelDescription Description { get; }

    public InputLayout Layout { get; }

    public int FeatureCount => Description.Channels.Count * _resampling.GetLength(0);

    /// <param name="softmax">For a network that gives logits or log-probabilities.</param>
    public byte[] ToModel(bool softmax) => _network.Wrap(Description, _resampling, Layout, softmax);

    /// <summary>[decoder sample, network sample]. Both windows end at the same instant.</summary>
    /// <remarks>The least-squares interpolator for a signal below 50 Hz. Unlike a windowed sinc it needs no samples beyond the window, so it adds no delay.</remarks>
    internal static float[,] Resampling(int decoderSamples, int networkSamples, double networkRateHz, double gain)
    {
        const double Bandwidth = 100.0 / Hop.RateHz,
            Noise = 1e-6;
        double step = Hop.RateHz / networkRateHz;
        double Instant(int sample) => decoderSamples - 1 - ((networkSamples - 1 - sample) * step);
        Matrix<double> weights =
            step == 1
                ? CreateMatrix.Dense(decoderSamples, networkSamples, (i, j) => i == Instant(j) ? 1.0 : 0)
                : CreateMatrix
                    .Dense(decoderSamples, decoderSamples, (i, j) =>
                        Trig.Sinc(Bandwidth * (i - j)) + (i == j ? Noise : 0)
                    )
                    .Cholesky()
                    .Solve(
                        CreateMatrix.Dense(decoderSamples, networkSamples, (i, j) =>
                            Trig.Sinc(Bandwidth * (i - Instant(j)))
                        )
                    );
        return weights.Map(weight => (float)(gain * weight)).ToArray();
    }

    private static void Check(ForeignNetwork network, ImportSettings settings)
    {
        (double low, double high) = settings.Band;
        string? fault = settings switch
        {
            { Channels.Count: 0 } =>
                "No channel is named. List those that the network was trained on in --channels, in their order.",
            _ when settings.Channels.CountBy(ChannelNames.Key).FirstOrDefault(name => name.Value > 1).Key
                    is { } twice => $"The channel {twice} is named twice. Name each once.",
            { SampleRateHz: not (>= 32 and <= 2048) } =>
                $"A rate of {settings.SampleRateHz} Hz is not between 32 and 2048 Hz. Give the rate of the network's input, after any resampling.",
            _ when !(low >= LowestHz && low < high && high <= Math.Min(HighestHz, settings.SampleRateHz / 2)) =>
                $"The band {low}-{high} Hz must lie between {LowestHz} and {Math.Min(HighestHz, settings.SampleRateHz / 2)} Hz, which is what the decoder passes. Give that part of the network's band.",
            { StandardiseSeconds: { } memory and not (>= 0.5 and <= 3600) } =>
                $"A standardisation over {memory} s is out of range. Give 1 / (factor × rate), between 0.5 and 3600 s.",
            _ when network.OutputCount is { } outputs && outputs != settings.Classes.Count =>
                $"'{network.Name}' gives {outputs} scores, but --classes names {settings.Classes.Count}. It needs one score a class, named in their order.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new BadInputException(fault);
        }
    }
}
