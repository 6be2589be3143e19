using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Scoring;

namespace Bci.Calibration;

/// <summary>A calibrated model and how well it did on trials that it had not seen.</summary>
public sealed class CalibrationResult
{
    internal CalibrationResult() { }

    /// <summary>The ONNX file.</summary>
    public ReadOnlyMemory<byte> ModelBytes { get; internal init; }

    /// <summary>Its <see cref="ModelDescription.Calibration"/> holds the verdict.</summary>
    public ModelDescription Description { get; internal init; } = null!;

    /// <summary>The held-out trials of all folds.</summary>
    public Scorecard CrossValidation { get; internal init; } = null!;

    /// <summary>How the final fit counted its components, if it had to. Each fold counts for itself.</summary>
    public Functional.ComponentVote? ComponentVote { get; internal init; }

    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The exported graph's function in managed code.</summary>
    internal IClassifier Classifier { get; init; } = null!;

    /// <summary>How long an EEGNet was trained; null for another classifier.</summary>
    internal int? Epochs { get; init; }

    internal Pipeline Pipeline { get; init; } = null!;

    internal CalibrationOptions Options { get; init; } = null!;

    internal IReadOnlyList<RunTrial> SpoiledTrials { get; init; } = [];

    internal TrainingSet Data { get; init; } = null!;

    internal IReadOnlyList<HeldOutRun> HeldOut { get; init; } = [];

    /// <summary>This model's own control first, then each other pair of classes and each switch.</summary>
    internal IReadOnlyList<ControlOption> Controls { get; init; } = [];
}
