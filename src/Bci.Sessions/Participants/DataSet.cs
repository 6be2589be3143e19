using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Sessions.Participants;

/// <summary>One line of a study's list.</summary>
/// <param name="LastDate">The start of the last session.</param>
/// <param name="Accuracy">That of the latest session that has one.</param>
internal sealed record ParticipantSummary(string Id, int Sessions, DateTimeOffset? LastDate, double? Accuracy);

/// <summary>
/// A study's BIDS data set. Recordings lie in sub-ID/ses-NN/eeg; models, scores and reports under derivatives/bci.
/// </summary>
/// <remarks>It holds no state: every call reads the files, so several processes can use one data set.</remarks>
internal sealed class DataSet(string root)
{
    /// <summary>A full path. The folder is made when the first file is written.</summary>
    public string Root { get; } = FullPath(root);

    /// <summary>Null writes no reports.</summary>
    public IParticipantReports? Reports { get; init; }

    public string Derivatives => Path.Combine(Root, "derivatives", "bci");

    /// <summary>For a front end that may write nowhere outside the data set.</summary>
    public string Exports => Path.Combine(Root, "derivatives", "exports");

    /// <summary>Written on request.</summary>
    public string StudyPagePath => Path.Combine(Derivatives, "study.html");

    /// <inheritdoc cref="StudyPagePath"/>
    public string StudyTablePath => Path.Combine(Derivatives, "study.tsv");

    public IReadOnlyList<ParticipantSummary> List() => [.. Participants().Select(participant => participant.Summary())];

    /// <summary>In order of their ids, with P2 before P10.</summary>
    public IReadOnlyList<Participant> Participants() => [.. Ids().Select(id => new Participant(this, id))];

    /// <exception cref="BadInputException">The id is no BIDS label, or there is no such participant.</exception>
    public Participant Get(string id)
    {
        Participant participant = Open(id);
        if (participant.Exists)
        {
            return participant;
        }

        string[] ids = Ids();
        string others = ids.Length == 0 ? "It has none yet." : $"It has {Phrases.Some(ids)}.";
        throw new BadInputException($"The data set '{Root}' has no participant '{participant.Id}'. {others}");
    }

    /// <summary>Enrols a participant, unless they are there already.</summary>
    public Participant Add(string id)
    {
        Participant participant = Open(id);
        participant.Enrol();
        return participant;
    }

    /// <summary>A participant who may be new. Nothing is written until a session records something.</summary>
    public Participant Open(string id)
    {
        string label = BidsName.Label("sub", id);
        if (Array.Find(Ids(), known => known != label && BidsName.Collide(known, label)) is { } twin)
        {
            throw new BadInputException(
                $"The data set '{Root}' has the participant '{twin}', and '{label}' differs only in letter case. "
                    + $"Write '{twin}', or choose another id."
            );
        }

        return new Participant(this, label);
    }

    /// <summary>Every session of every participant.</summary>
    public IReadOnlyList<ProgressDay> Progress() => [.. Participants().SelectMany(ProgressDay.Of)];

    /// <summary>Writes what BIDS asks of the derivatives' folder, and lists all who have recordings.</summary>
    public void Describe()
    {
        string path = Path.Combine(Derivatives, "dataset_description.json");
        if (!File.Exists(path))
        {
            var description = new JsonObject
            {
                ["Name"] = "Models, decision logs, scores and reports",
                ["BIDSVersion"] = BidsSidecars.BidsVersion,
                ["DatasetType"] = "derivative",
                ["GeneratedBy"] = new JsonArray(new JsonObject { ["Name"] = "bci" }),
            };
            AtomicFile.WriteText(path, BidsText.Json(description));
        }

        // Sessions without a participant make folders named by their date in the same place.
        string ignored = Path.Combine(Root, ".bidsignore");
        if (!File.Exists(ignored))
        {
            AtomicFile.WriteText(ignored, "????-??-??_??????*\n");
        }

        ParticipantsTable.Complete(Root);
    }

    private static string FullPath(string root)
    {
        if (string.IsNullOrWhiteSpace(root) || File.Exists(root))
        {
            throw new BadInputException($"'{root}' is not a folder, so it cannot hold a data set. Name a folder.");
        }

        return Path.TrimEndingDirectorySeparator(Path.GetFullPath(root));
    }

    private string[] Ids()
    {
        IEnumerable<string> ids = BidsName.LabelsIn(Root, "sub").Union(BidsName.LabelsIn(Derivatives, "sub"));
        return [.. ids.Order(NumberOrder.Instance)];
    }
}
