using Bci.Core;

namespace Bci.Calibration;

/// <summary>What to calibrate.</summary>
/// <param name="Classes">Two or more. Their order fixes the class numbers, whichever of them a recording holds.</param>
public sealed record CalibrationOptions(IReadOnlyList<ClassCue> Classes)
{
    /// <summary>Stages joined by "+", such as "orica+psd+lr".</summary>
    public string Pipeline { get; init; } = "auto";

    /// <summary>The marker that begins rest. With it, the threshold is fitted on real rest instead of on the scatter within trials.</summary>
    public string? RestCue { get; init; }

    /// <summary>The rate of false activations that the threshold is fitted to.</summary>
    public double FalseActivationsPerMinute { get; init; } = 2;

    /// <summary>The probability from which a class is a command; null fits it.</summary>
    public double? Threshold { get; init; }

    /// <summary>Null leaves the choice to the pipeline.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>The most components that an ICA stage keeps; null has them counted from the data.</summary>
    public int? Components { get; init; } = 24;

    /// <summary>Null leaves the choice to the pipeline.</summary>
    public double? WindowSeconds { get; init; }

    /// <summary>The band that the pipeline sees.</summary>
    public (double LowHz, double HighHz) Band { get; init; } = (7, 30);

    /// <summary>Null uses the average reference from 8 channels on, since fewer are often bipolar.</summary>
    public bool? AverageReference { get; init; }

    /// <summary>Recordings of earlier days or other people. Each is aligned, trained on at a low weight, and never scored.</summary>
    public IReadOnlyList<IRecording> Pool { get; init; } = [];

    /// <summary>A model to refine instead of starting afresh: the bytes of its file. It sets the channels and the pipeline.</summary>
    public ReadOnlyMemory<byte> From { get; init; }

    /// <summary>False skips cross-validation, for studies that score on other recordings. The model then has no verdict and a fixed threshold.</summary>
    internal bool CrossValidate { get; init; } = true;
}
