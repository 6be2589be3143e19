using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Sessions.Blinding;

/// <summary>One participant's arm, once it has been revealed.</summary>
/// <param name="Revealed">When that was first done.</param>
internal sealed record RevealedArm(string Participant, int Place, bool IsSham, DateTimeOffset Revealed);

/// <summary>Who gets true feedback and who gets sham, in a data set that is a blinded trial.</summary>
/// <remarks>It holds no state: every call reads the files, and those that write hold a lock.</remarks>
internal sealed class Allocation
{
    public const string FileName = "allocation.json";

    private const int Version = 1;
    private const int LargestBlock = 100;

    private readonly string _folder;

    private Allocation(string root) => _folder = Path.Combine(root, "derivatives", "bci");

    public string FilePath => Path.Combine(_folder, FileName);

    public ShamScript Sham => Read().Sham;

    /// <returns>Null unless the data set is a blinded trial.</returns>
    public static Allocation? Of(string root) =>
        new Allocation(root) is { } found && File.Exists(found.FilePath) ? found : null;

    /// <summary>For every page of scores. It is the same for both arms, and stays after they are revealed.</summary>
    public static string[] NotesOn(string root) =>
        Of(root) is null
            ? []
            : ["This is a blinded trial. Feedback is scored as it was shown, which for half of the people is sham."];

    /// <summary>Makes a data set a blinded trial, from its next feedback run on.</summary>
    /// <param name="readDonors">Called once the rest is known to be in order.</param>
    public static Allocation Create(string root, long seed, int blockSize, Func<ShamScript> readDonors)
    {
        if (!IsBlockSize(blockSize))
        {
            throw new BadInputException(
                $"A block of {blockSize} cannot be used. Give an even number from 2 to {LargestBlock}."
            );
        }

        var allocation = new Allocation(root);
        allocation.RequireNew();
        ShamScript sham = readDonors();
        using FileLock held = allocation.Lock();
        allocation.RequireNew();
        allocation.Write(new StudyAllocation(Version, seed, blockSize, Enrolled: 0, Revealed: null, sham));
        return allocation;
    }

    /// <summary>Gives a new participant the next place in the list.</summary>
    /// <returns>Whether they get sham. That is for the blinder alone.</returns>
    public bool Enrol(string participant)
    {
        using FileLock held = Lock();
        StudyAllocation study = Read();
        Enrolment? enrolment = EnrolmentOf(participant);
        if (enrolment is null)
        {
            RequireRoomFor(participant);

            // The count goes first. A crash in between then skips a place, and gives none out twice.
            enrolment = new Enrolment(Version, study.Enrolled + 1, Revealed: null);
            Write(study with { Enrolled = enrolment.Place });
            Write(participant, enrolment);
        }

        return AllocationList.IsSham(study.Seed, study.BlockSize, enrolment.Place);
    }

    public void RequireRoomFor(string participant)
    {
        if (Read().Revealed is not null && EnrolmentOf(participant) is null)
        {
            throw new BadInputException(
                $"This trial's list has been revealed, so '{participant}' cannot join it blind. Use another data set."
            );
        }
    }

    /// <summary>Reveals one participant, as in an emergency. The time is noted.</summary>
    public RevealedArm Reveal(string participant, DateTimeOffset now)
    {
        using FileLock held = Lock();
        StudyAllocation study = Read();
        Enrolment enrolment = EnrolmentOf(participant)
            ?? throw new BadInputException(
                $"'{participant}' has had no feedback run in this trial, and so has no arm."
            );
        enrolment = enrolment with { Revealed = enrolment.Revealed ?? study.Revealed ?? now };
        Write(participant, enrolment);
        return ArmOf(participant, enrolment, study);
    }

    /// <summary>Reveals the whole list, which ends enrolment. The time is noted.</summary>
    public (StudyAllocation Study, RevealedArm[] Arms) RevealAll(DateTimeOffset now)
    {
        using FileLock held = Lock();
        StudyAllocation study = Read();
        study = study with { Revealed = study.Revealed ?? now };
        List<RevealedArm> arms = [];
        foreach (string participant in BidsName.LabelsIn(_folder, "sub"))
        {
            if (EnrolmentOf(participant) is { } enrolment)
            {
                arms.Add(ArmOf(participant, enrolment, study));
            }
        }

        Write(study);
        return (study, [.. arms.OrderBy(arm => arm.Place)]);
    }

    private static bool IsBlockSize(int size) => size is >= 2 and <= LargestBlock && size % 2 == 0;

    private static RevealedArm ArmOf(string participant, Enrolment enrolment, StudyAllocation study) =>
        new(
            participant,
            enrolment.Place,
            AllocationList.IsSham(study.Seed, study.BlockSize, enrolment.Place),
            enrolment.Revealed ?? study.Revealed!.Value
        );

    private static void Write<T>(string path, T value, JsonTypeInfo<T> type)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        AtomicFile.WriteText(path, JsonSerializer.Serialize(value, type) + "\n");
    }

    private static BadInputException Damaged(string path) => new($"'{path}' is damaged. Restore it from a backup.");

    private void RequireNew()
    {
        if (File.Exists(FilePath))
        {
            throw new BadInputException(
                $"'{FilePath}' exists, and a trial's list is never replaced. Use another data set."
            );
        }
    }

    private FileLock Lock()
    {
        Directory.CreateDirectory(_folder);
        return FileLock.TryTake($"{FilePath}.lock", TimeSpan.FromSeconds(5))
            ?? throw new BadInputException($"Another process is writing '{FilePath}'. Try again.");
    }

    private StudyAllocation Read()
    {
        StudyAllocation study = JsonSettings.Read(FilePath, AllocationJson.Default.StudyAllocation, Version);
        return IsBlockSize(study.BlockSize) && study.Enrolled >= 0 && study.Sham.IsSound()
            ? study
            : throw Damaged(FilePath);
    }

    private Enrolment? EnrolmentOf(string participant)
    {
        string path = PathOf(participant);
        Enrolment? enrolment = File.Exists(path)
            ? JsonSettings.Read(path, AllocationJson.Default.Enrolment, Version)
            : null;
        return enrolment is { Place: < 1 } ? throw Damaged(path) : enrolment;
    }

    private void Write(StudyAllocation study) => Write(FilePath, study, AllocationJson.Default.StudyAllocation);

    private void Write(string participant, Enrolment enrolment) =>
        Write(PathOf(participant), enrolment, AllocationJson.Default.Enrolment);

    private string PathOf(string participant) =>
        Path.Combine(_folder, $"sub-{BidsName.Label("sub", participant)}", FileName);
}
