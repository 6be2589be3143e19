using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;

namespace Bci.Runtime.Recording;

/// <summary>The files of one live recording.</summary>
/// <param name="HeaderPath">The .vhdr file. A BIDS name in a BIDS folder also gets the BIDS sidecars.</param>
internal sealed record RecordingTarget(string HeaderPath)
{
    public bool IsBids => BidsName.RootOf(HeaderPath) is not null;

    public string ModelPath => Beside("model.onnx");

    public string DecisionsPath => Beside("decisions.csv");

    public string SettingsPath => Beside("settings.json");

    public IEnumerable<string> Files =>
        [.. BrainVisionWriter.FilesOf(HeaderPath), ModelPath, DecisionsPath, SettingsPath];

    public string SwappedModelPath(int number) => Beside($"model-{number}.onnx");

    /// <summary>Refuses a target of which any file exists, so that a session can fail before it starts.</summary>
    public void RequireFree()
    {
        BrainVisionWriter.RequireFree(HeaderPath);
        if (Files.FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new BadInputException(
                $"'{taken}' exists, and no part of a recording is ever overwritten. Choose another name."
            );
        }
    }

    /// <summary>BIDS allows no further files beside the data, so there they go to the same place under derivatives/bci.</summary>
    private string Beside(string suffix) =>
        BidsName.RootOf(HeaderPath) is { } root
            ? Path.Combine(
                root,
                "derivatives",
                "bci",
                $"{Path.GetRelativePath(root, BidsName.StemOf(HeaderPath)!)}_{suffix}"
            )
            : Path.ChangeExtension(HeaderPath, $"bci-{suffix}");
}
