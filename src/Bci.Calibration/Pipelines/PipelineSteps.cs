using Bci.Calibration.Auto;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Ica;
using Bci.Calibration.Steps;

namespace Bci.Calibration.Pipelines;

/// <summary>Every word that a pipeline's name may hold. A new step is one line here.</summary>
internal static class PipelineSteps
{
    public static IReadOnlyList<PipelineStep> All { get; } =
    [
        new(
            "clean",
            StepKind.Cleaning,
            "removes eye, muscle and bad-electrode components live, with ORICA",
            SpatialSteps.Clean
        ),
        new("laplacian", StepKind.Spatial, "each electrode minus its nearest neighbours", SpatialSteps.Laplacian),
        new(
            "recentre",
            StepKind.Spatial,
            "Euclidean recentring: follows a new day or a drifting cap without labels",
            draft => draft.Recentre()
        ),
        .. FixedUnmixings(),
        new(
            "orica",
            StepKind.Spatial,
            "ICA that keeps adapting live; it starts from the ICA before it, or from Picard",
            draft => SpatialSteps.Orica(draft, subGaussianSources: 0)
        ),
        new("orica-1", StepKind.Spatial, "the same with one sub-Gaussian source", draft =>
            SpatialSteps.Orica(draft, subGaussianSources: 1)
        ),
        new("psd", StepKind.Features, "log Welch power in the mu and beta bands", PowerSteps.Welch),
        new(
            "psd-thesis",
            StepKind.Features,
            "the same with the thesis's 1 s Hamming segments and beta to 25 Hz",
            PowerSteps.ThesisWelch
        ),
        new("logvar", StepKind.Features, "log variance in the whole band", PowerSteps.LogVariance),
        new("csp", StepKind.Features, "log variance of regularised common spatial patterns", PowerSteps.Csp),
        new("fbcsp", StepKind.Features, "the same in each band of a filter bank", PowerSteps.FilterBankCsp),
        new(
            "tangent",
            StepKind.Features,
            "the recentred covariance in the Riemannian tangent space",
            RiemannSteps.Tangent
        ),
        new("fbtangent", StepKind.Features, "the same in each band of a filter bank", RiemannSteps.FilterBankTangent),
        .. Functional.SpectralSteps.All,
        new("wrapper", StepKind.Selection, "greedy forward selection of up to 8 features, by cross-validation", draft =>
            draft.WrapTrainer = ThesisClassifiers.WithSelection
        ),
        Classifier("lda", "linear discriminant analysis with shrinkage", new Lda()),
        Classifier("lr", "logistic regression with a fixed L2 penalty", new LogisticRegression()),
        .. ThesisClassifiers.Table.Select(entry => Classifier(entry.Name, entry.Summary, entry.Trainer)),
        new(
            "auto",
            StepKind.Complete,
            "the default: a recentred filter-bank tangent space with priors for the motor strip",
            AutoStep.Fit
        )
        {
            ChooseChannels = MotorStrip.ChooseChannels,
        },
        new(
            "mdm",
            StepKind.Complete,
            "minimum Riemannian distance to the class means, recentred",
            RiemannSteps.MinimumDistance
        ),
        NetworkSteps.Usual,
        NetworkSteps.Thesis,
        new("bias", StepKind.Rule, "removes a lasting lean towards one class, without labels", draft =>
            draft.Decision = draft.Decision with { BiasMemorySeconds = 120 }
        ),
    ];

    private static IEnumerable<PipelineStep> FixedUnmixings()
    {
        foreach ((string name, string summary, IIcaMethod method) in IcaMethods.Table)
        {
            // ORICA's own name belongs to the step that keeps adapting.
            string word = method is BatchOrica ? $"{name}-fixed" : name;
            yield return new PipelineStep(word, StepKind.Spatial, $"fixed unmixing by {summary}", draft =>
                SpatialSteps.Unmix(draft, method)
            );
        }
    }

    private static PipelineStep Classifier(string name, string summary, IClassifierTrainer trainer) =>
        new(name, StepKind.Classifier, summary, draft => draft.Trainer = trainer);
}
