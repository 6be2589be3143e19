using System.Text.Json.Nodes;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Participants;

public sealed class ParticipantCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Data => _folder.File("study");

    [Fact]
    public void Session_KilledInItsSecondTrial_LocksOutAnotherAndThenResumesAtThatTrial()
    {
        File.WriteAllBytes(_folder.File("model.onnx"), ModelBytes);
        File.WriteAllText(
            _folder.File("short.json"),
            """
            { "trialsPerClass": 1, "leadInSeconds": 1, "fixationSeconds": 0.2, "beepSeconds": null,
              "imagerySeconds": 3.6, "restSeconds": 0.5, "restJitterSeconds": 0 }
            """
        );
        string[] session =
        [
            .. "session --subject P07 --source sim:channels=8,rate=200,seed=3 --runs 1".Split(' '),
            .. "--lsl none --headless --force --json --data".Split(' '),
            Data,
            "--model",
            _folder.File("model.onnx"),
            "--feedback-protocol",
            _folder.File("short.json"),
        ];
        using (new BciProcess(session))
        {
            Await(() => File.Exists(Path.Combine(Data, ".sub-p07.lock")), "the lock");
            BciResult second = BciProcess.Run(session);
            Assert.Equal(2, second.ExitStatus);
            Assert.Contains("P07 is in a session already", second.Error);
            Await(() => CuesOfFirstRun() == 2, "the second cue");
        }

        JsonNode resumed = BciProcess.Run(session).Json;

        JsonNode day = Assert.Single(Run("progress", "P07")["days"]!.AsArray())!;
        Assert.Equal(
            (true, "01", 1),
            ((bool)resumed["resumed"]!, (string?)resumed["session"], (int)resumed["runs"]![0]!["trials"]!)
        );
        Assert.Equal(("finished", 2), ((string?)day["state"], (int)day["trials"]!));
        Assert.Contains("It was taken up again once.", File.ReadAllText((string)resumed["report"]!));
    }

    [Fact]
    public void Import_FolderOfTheFirstRelease_KeepsItsDateModelAndScoreAndOnlyOnce()
    {
        string folder = Fixture("v1", "session");

        JsonNode imported = Run("participants", "import", "P01", folder);

        JsonNode day = Assert.Single(Run("progress")["days"]!.AsArray())!;
        Assert.Equal(("2026-12-25", "feedback"), ((string?)day["date"], (string?)day["scored_on"]));
        Assert.Equal((4, 1), ((int)day["trials"]!, (double)day["accuracy"]!));
        Assert.Equal(
            File.ReadAllBytes(Path.Combine(folder, "model.onnx")),
            File.ReadAllBytes((string)imported["model"]!)
        );
        JsonNode model = BciProcess.Run("info", (string)imported["model"]!, "--json").Json;
        Assert.Equal(("auto", 12), ((string?)model["pipeline"], (int)model["calibration"]!["trials"]!));
        Assert.Contains(
            "session 01 already",
            BciProcess.Run("participants", "import", "P01", folder, "--data", Data).Error
        );
    }

    /// <summary>
    /// Its second session was killed just before the third cue with feedback. Never remake it.
    /// </summary>
    [Fact]
    public void DataSetOfVersion1_OpensAndScoresItsKilledSession()
    {
        CopyFixture();

        JsonNode shown = Run("participants", "show", "P01");
        JsonNode day = Run("progress", "P01")["days"]![1]!;

        Assert.Equal(["finished", "interrupted"], shown["sessions"]!.AsArray().Select(one => (string?)one!["state"]));
        Assert.Equal(
            ("imported", true),
            ((string?)shown["models"]![0]!["origin"], (bool)shown["models"]![0]!["current"]!)
        );
        Assert.Equal(
            ("kept", 1, 2),
            ((string?)day["model_step"], (double)day["last_model_accuracy"]!, (int)day["trials"]!)
        );
        Assert.InRange((double)day["erd_percent"]!, -90, -50);
    }

    [Fact]
    public void Delete_WithAnotherIdAsTheConfirmation_DeletesNothing()
    {
        CopyFixture();

        BciResult refused = BciProcess.Run("participants", "delete", "P01", "--confirm", "P02", "--data", Data);
        Assert.Equal((2, true), (refused.ExitStatus, Directory.Exists(Path.Combine(Data, "sub-P01"))));

        Run("participants", "delete", "P01", "--confirm", "P01");
        Assert.Empty(Run("participants")["participants"]!.AsArray());
    }

    [PythonFact]
    public void Export_OfAKilledSession_IsReadByMneWithItsEventsAndNoDate()
    {
        const string Script = """
            import csv, glob, sys, mne
            for header in sorted(glob.glob(sys.argv[1] + "/sub-*/ses-*/eeg/*.vhdr")):
                raw = mne.io.read_raw_brainvision(header, preload=True, verbose="error")
                rows = csv.DictReader(open(header.replace("_eeg.vhdr", "_events.tsv")), delimiter="\t")
                listed = [int(row["sample"]) for row in rows if row["trial_type"] in ("left", "right")]
                events, _ = mne.events_from_annotations(raw, regexp="Comment/(left|right)", verbose="error")
                print(len(listed), listed == list(events[:, 0]), raw.info["meas_date"])
            """;
        CopyFixture();

        Run("participants", "export", "P01", "-o", _folder.File("shared"));

        string printed = PythonFactAttribute.Run(Script, _folder.File("shared"));
        Assert.Equal("12 True None\n2 True None\n", printed.ReplaceLineEndings("\n"));
    }

    public void Dispose() => _folder.Dispose();

    private static string Fixture(string version, string name) =>
        TestEnvironment.Repository("tests", "Bci.Cli.Tests", "Fixtures", version, name);

    private JsonNode Run(params string[] arguments) => BciProcess.Run([.. arguments, "--data", Data, "--json"]).Json;

    private void CopyFixture()
    {
        string fixture = Fixture("v1", "participants");
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(Data, Path.GetRelativePath(fixture, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    private int CuesOfFirstRun()
    {
        string path = Path.Combine(Data, "sub-P07", "ses-01", "eeg", "sub-P07_ses-01_task-feedback_run-1_eeg.vmrk");
        if (!File.Exists(path))
        {
            return 0;
        }

        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd().Split(',').Count(field => field is "left" or "right");
    }
}
