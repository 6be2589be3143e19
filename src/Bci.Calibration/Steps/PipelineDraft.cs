using Bci.Calibration.Classifiers;
using Bci.Calibration.Training;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Features;
using Bci.Core.Signals;
using Bci.Core.Stages;

namespace Bci.Calibration.Steps;

/// <summary>A pipeline while its steps are being fitted, each on the output of those before it.</summary>
internal sealed class PipelineDraft(TrainingSet data, CalibrationOptions options, FitContext context)
{
    private const double NarrowestBandHz = 2;

    private bool _referenced;
    private bool _bandPassed;

    /// <summary>A step may narrow the trials that the classifier learns from.</summary>
    public TrainingSet Data { get; set; } = data;

    public CalibrationOptions Options => options;

    public FitContext Context => context;

    /// <summary>The stages in common so far.</summary>
    public List<StageSpec> Stages { get; } = [];

    public List<BranchSpec> Branches { get; } = [];

    /// <summary>The channels that the stages so far put out.</summary>
    public int Width => Stages.OfType<SpatialFilterSpec>().LastOrDefault()?.Outputs ?? Data.Channels.Count;

    /// <summary>The electrodes that those channels stand for; null after an unmixing.</summary>
    public IReadOnlyList<string>? Electrodes { get; set; } = data.Channels;

    /// <summary>The pipeline's own choice, which the user's overrides.</summary>
    public double WindowSeconds
    {
        get => options.WindowSeconds ?? field;
        set;
    } = 2;

    public int WindowSamples => Hop.Count(WindowSeconds) * Hop.Samples;

    /// <summary>The hops between the windows that the classifier learns from.</summary>
    public int StrideHops { get; set; } = 4;

    public IClassifierTrainer? Trainer { get; set; }

    /// <summary>Set instead of <see cref="Trainer"/> by a step that fits the classifier itself.</summary>
    public ITrainedClassifier? Classifier { get; set; }

    /// <summary>Set by a selection step, to wrap the classifier that follows it.</summary>
    public Func<IClassifierTrainer, IClassifierTrainer> WrapTrainer { get; set; } = trainer => trainer;

    public DecisionSpec Decision { get; set; } = new();

    /// <summary>Whether the smoothing is only the most that cross-validation may give this person.</summary>
    public bool MayShortenSmoothing { get; set; }

    /// <summary>Set by an ICA step that had to count its components.</summary>
    public Functional.ComponentVote? Vote { get; set; }

    public List<string> Warnings { get; } = [];

    public ChainSpec Chain => new(WindowSeconds, [.. Stages], [.. Branches]);

    /// <summary>The bias tracker sees every window, so validation needs them all.</summary>
    public bool NeedsEveryHop => Decision.BiasMemorySeconds > 0;

    /// <summary>The windows of the training trials, and of all other rest if rest is a class.</summary>
    public Examples Examples()
    {
        Examples trials = Data.Examples(Chain, StrideHops, NeedsEveryHop);
        if (options.RestClass is not { } restClass)
        {
            return trials;
        }

        return RestExamples.Append(trials, RestExamples.Pieces(Data, Chain, StrideHops), restClass);
    }

    /// <summary>Adds the reference, once.</summary>
    public void Reference()
    {
        bool hasEnoughChannels = Width >= SpatialFilterSpec.FewestChannelsForAverageReference;
        if (!_referenced && (options.AverageReference ?? hasEnoughChannels))
        {
            Stages.Add(SpatialFilterSpec.AverageReference(Width));
        }

        _referenced = true;
    }

    /// <summary>Adds the reference and the band-pass, once. Every step that works in the band calls it.</summary>
    /// <param name="lowHz">The step's own lower edge, for when the user has left the band as it is.</param>
    public void BandPass(double? lowHz = null)
    {
        Reference();
        if (!_bandPassed)
        {
            _bandPassed = true;
            double? ownLowHz = options.Band == CalibrationOptions.UsualBand ? lowHz : null;
            Stages.Add(new BandPassSpec(ownLowHz ?? options.Band.LowHz, options.Band.HighHz));
            if (Data.Runs.Any(run => run.Pooled))
            {
                Recentre();
            }
        }
    }

    public void Recentre()
    {
        BandPass();
        if (Stages[^1] is not RecentreSpec)
        {
            Stages.Add(new RecentreSpec());
        }
    }

    /// <summary>Those of a filter bank's bands that overlap the user's band, cut to it.</summary>
    public Band[] Within(IEnumerable<Band> bank)
    {
        (double lowHz, double highHz) = options.Band;
        List<Band> bands = [];
        foreach (Band band in bank)
        {
            var cut = new Band(Math.Max(band.LowHz, lowHz), Math.Min(band.HighHz, highHz));
            if (cut.HighHz - cut.LowHz >= NarrowestBandHz && !bands.Contains(cut))
            {
                bands.Add(cut);
            }
        }

        return bands.Count > 0 ? [.. bands] : [new Band(lowHz, highHz)];
    }
}
