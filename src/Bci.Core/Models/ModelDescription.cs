using System.Text.Json.Serialization;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Features;

namespace Bci.Core;

/// <summary>How well a model did in cross-validation.</summary>
/// <param name="Chance">The accuracy that guessing stays under 95% of the time with this many trials.</param>
/// <param name="Usable">Whether the accuracy is above <paramref name="Chance"/>.</param>
/// <param name="Recordings">File names, without their folders.</param>
public sealed record CalibrationSummary(
    int Trials,
    double Accuracy,
    double Kappa,
    double Chance,
    bool Usable,
    int Seed,
    IReadOnlyList<string> Recordings
);

/// <summary>A recording that a model has learned from.</summary>
/// <param name="Name">The file's name, without its folder.</param>
/// <param name="Fingerprint">Identifies its signal under any name and in any format.</param>
internal sealed record SourceRecording(string Name, byte[] Fingerprint);

/// <summary>All that a decoder needs besides the classifier. It is JSON in the metadata of the ONNX file.</summary>
public sealed record ModelDescription
{
    internal const int CurrentVersion = 2;

    [JsonConstructor]
    internal ModelDescription(
        string pipeline,
        IReadOnlyList<string> channels,
        double sampleRateHz,
        IReadOnlyList<ClassCue> classes,
        ChainSpec chain,
        DecisionSpec decision,
        string? restCue = null,
        CalibrationSummary? calibration = null
    )
    {
        Pipeline = pipeline;
        Channels = channels;
        SampleRateHz = sampleRateHz;
        Classes = classes;
        Chain = chain;
        Decision = decision;
        RestCue = restCue;
        Calibration = calibration;
    }

    /// <summary>The oldest version of the model format that holds all of this model.</summary>
    public int Version => Decision.NeedsVersion2() || Chain.Branches.Any(NeedsVersion2) ? 2 : 1;

    public string Pipeline { get; }

    public IReadOnlyList<string> Channels { get; }

    /// <summary>The rate of the calibration recordings. Other rates are resampled.</summary>
    public double SampleRateHz { get; }

    /// <summary>In the order of the graph's outputs. A switch has two: its movement, and rest.</summary>
    public IReadOnlyList<ClassCue> Classes { get; }

    /// <summary>The marker that began rest in calibration, if there was one.</summary>
    public string? RestCue { get; internal init; }

    /// <summary>Null for a network that was trained elsewhere.</summary>
    public CalibrationSummary? Calibration { get; internal init; }

    [JsonIgnore]
    public double WindowSeconds => Chain.WindowSeconds;

    /// <summary>The index of the class that stands for rest and is never a command; null if there is none.</summary>
    [JsonIgnore]
    public int? RestClass => Decision.RestClass;

    [JsonInclude]
    internal DecisionSpec Decision { get; init; }

    [JsonInclude]
    internal ChainSpec Chain { get; init; }

    /// <summary>
    /// With those of any model that this one was refined from. Null if unknown. No decision depends on it.
    /// </summary>
    [JsonInclude]
    internal IReadOnlyList<SourceRecording>? Sources { get; init; }

    private static bool NeedsVersion2(BranchSpec branch) =>
        branch.Features is BandPowerSpec { Hamming: true } or TangentSpec { OldestWeight: not null };

    internal string[] ClassNames() => [.. Classes.Select(known => known.Name)];
}
