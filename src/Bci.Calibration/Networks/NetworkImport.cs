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
    public const string PipelineName = "imported";

    private const double LowestHz = 1;
    private const double HighestHz = 45;
    private const double LongestSeconds = 10;

    private readonly ForeignNetwork _network;
    private readonly float[,] _resampling;

    public NetworkImport(ForeignNetwork network, ImportSettings settings)
    {
        Cues.RequireSeveral(settings.Classes);
        Cues.RequireDistinct(settings.Classes, settings.RestCue);
        CheckChannels(settings.Channels);
        CheckSignal(settings);
        CheckOutputs(network, settings.Classes.Count);
        _network = network;
        double? windowSamples = settings.WindowSeconds * settings.SampleRateHz;
        int? givenSamples = windowSamples is null ? null : (int)Math.Round(windowSamples.Value);
        Layout = InputLayout.Of(network, settings.Channels.Count, givenSamples);
        double seconds = Layout.Samples / settings.SampleRateHz;
        if (seconds is not (>= Hop.Seconds and <= LongestSeconds))
        {
            throw new BadInputException(
                $"{Layout.Samples} samples at {settings.SampleRateHz} Hz last {seconds:G3} s, "
                    + $"and a window must last {Hop.Seconds} to {LongestSeconds} s. Check --rate."
            );
        }

        int hops = (int)Math.Ceiling((seconds * Hop.PerSecond) - 1e-9);

        // A standardised signal has no unit to convert.
        double gain = settings.StandardiseSeconds is null ? 1 / settings.MicrovoltsPerUnit : 1;
        _resampling = Resampling(hops * Hop.Samples, Layout.Samples, settings.SampleRateHz, gain);
        List<StageSpec> stages = [new BandPassSpec(settings.Band.LowHz, settings.Band.HighHz)];
        if (settings.StandardiseSeconds is { } memorySeconds)
        {
            stages.Add(new StandardiserSpec(memorySeconds));
        }

        var chain = new ChainSpec(hops * Hop.Seconds, stages, [new BranchSpec([], new RawWindowSpec())]);
        Description = new ModelDescription(
            PipelineName,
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
    /// <remarks>
    /// The least-squares interpolator for a signal below 50 Hz. Unlike a windowed sinc it needs no samples beyond the
    /// window, so it adds no delay.
    /// </remarks>
    internal static float[,] Resampling(int decoderSamples, int networkSamples, double networkRateHz, double gain)
    {
        const double Bandwidth = 100.0 / Hop.RateHz;
        const double Noise = 1e-6;
        double step = Hop.RateHz / networkRateHz;
        Matrix<double> weights;
        if (step == 1)
        {
            weights = CreateMatrix.Dense(decoderSamples, networkSamples, (i, j) => i == Instant(j) ? 1.0 : 0);
        }
        else
        {
            var covariance = CreateMatrix.Dense(decoderSamples, decoderSamples, (i, j) => Correlation(i - j));
            covariance.SetDiagonal(covariance.Diagonal() + Noise);
            var targets = CreateMatrix.Dense(decoderSamples, networkSamples, (i, j) => Correlation(i - Instant(j)));
            weights = covariance.Cholesky().Solve(targets);
        }

        return weights.Map(weight => (float)(gain * weight)).ToArray();

        // The time of a network sample, in decoder samples.
        double Instant(int sample) => decoderSamples - 1 - ((networkSamples - 1 - sample) * step);

        static double Correlation(double lag) => Trig.Sinc(Bandwidth * lag);
    }

    private static void CheckChannels(IReadOnlyList<string> channels)
    {
        if (channels.Count == 0)
        {
            throw new BadInputException(
                "No channel is named. List those that the network was trained on in --channels, in their order."
            );
        }

        foreach ((string name, int count) in channels.CountBy(ChannelNames.Key))
        {
            if (count > 1)
            {
                throw new BadInputException($"The channel {name} is named twice. Name each once.");
            }
        }
    }

    private static void CheckSignal(ImportSettings settings)
    {
        if (settings.SampleRateHz is not (>= 32 and <= 2048))
        {
            throw new BadInputException(
                $"A rate of {settings.SampleRateHz} Hz is not between 32 and 2048 Hz. "
                    + "Give the rate of the network's input, after any resampling."
            );
        }

        (double low, double high) = settings.Band;
        double highestHz = Math.Min(HighestHz, settings.SampleRateHz / 2);
        if (!(low >= LowestHz && low < high && high <= highestHz))
        {
            throw new BadInputException(
                $"The band {low}-{high} Hz must lie between {LowestHz} and {highestHz} Hz, "
                    + "which is what the decoder passes. Give that part of the network's band."
            );
        }

        if (settings.StandardiseSeconds is not (null or (>= 0.5 and <= 3600)))
        {
            throw new BadInputException(
                $"A standardisation over {settings.StandardiseSeconds} s is out of range. "
                    + "Give 1 / (factor × rate), between 0.5 and 3600 s."
            );
        }
    }

    private static void CheckOutputs(ForeignNetwork network, int classCount)
    {
        if (network.OutputCount is { } outputs && outputs != classCount)
        {
            throw new BadInputException(
                $"'{network.Name}' gives {outputs} scores, but --classes names {classCount}. "
                    + "It needs one score a class, named in their order."
            );
        }
    }
}
