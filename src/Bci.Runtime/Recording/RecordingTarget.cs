using System.Text.RegularExpressions;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;

namespace Bci.Runtime.Recording;

/// <summary>The files of one live recording.</summary>
/// <param name="HeaderPath">The .vhdr file. A BIDS name in a BIDS folder also gets the BIDS sidecars.</param>
internal sealed partial record RecordingTarget(string HeaderPath)
{
    public bool IsBids => BidsName.RootOf(HeaderPath) is not null;

    public string MarkerPath => Path.ChangeExtension(HeaderPath, ".vmrk");

    public string DataPath => Path.ChangeExtension(HeaderPath, ".eeg");

    /// <summary>Only a BIDS recording has it.</summary>
    public string EventsPath => $"{BidsName.StemOf(HeaderPath)}_events.tsv";

    public string ModelPath => Beside("model.onnx");

    public string DecisionsPath => Beside("decisions.csv");

    public string SettingsPath => Beside("settings.json");

    /// <summary>Only a participant's session writes it, once the run has ended.</summary>
    public string SummaryPath => Beside("summary.json");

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

    /// <summary>For a recording that holds nothing. The header goes last, since by it the rest is found.</summary>
    public void Delete()
    {
        string[] suffixes = IsBids ? ["eeg.json", "channels.tsv", "events.tsv", "events.json"] : [];
        IEnumerable<string> sidecars = suffixes.Select(suffix => $"{BidsName.StemOf(HeaderPath)}_{suffix}");
        foreach (string file in Files.Concat(sidecars).Reverse().Where(File.Exists))
        {
            File.Delete(file);
        }
    }

    /// <summary>Where the recording goes on after a failed write: NAME-part2.vhdr, or the next free BIDS run.</summary>
    public RecordingTarget Continuation()
    {
        for (int number = 2; ; number++)
        {
            var next = new RecordingTarget(NumberedHeaderPath(number));
            if (!next.Files.Any(Path.Exists))
            {
                return next;
            }
        }
    }

    [GeneratedRegex("_run-[0-9]+$")]
    private static partial Regex RunEntity();

    private string NumberedHeaderPath(int number)
    {
        if (IsBids)
        {
            string stem = RunEntity().Replace(BidsName.StemOf(HeaderPath)!, "");
            return $"{stem}_run-{number}_eeg.vhdr";
        }

        return $"{Path.ChangeExtension(HeaderPath, null)}-part{number}.vhdr";
    }

    /// <summary>BIDS allows no further files beside the data, so there they go under derivatives/bci.</summary>
    private string Beside(string suffix)
    {
        if (BidsName.RootOf(HeaderPath) is not { } root)
        {
            return Path.ChangeExtension(HeaderPath, $"bci-{suffix}");
        }

        string stem = Path.GetRelativePath(root, BidsName.StemOf(HeaderPath)!);
        return Path.Combine(root, "derivatives", "bci", $"{stem}_{suffix}");
    }
}
