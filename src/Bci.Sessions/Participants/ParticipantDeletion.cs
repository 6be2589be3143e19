using Bci.Formats.Bids;

namespace Bci.Sessions.Participants;

/// <summary>Removes a participant from a data set for good. The front end has had that confirmed.</summary>
internal static class ParticipantDeletion
{
    /// <summary>What would be lost, for the question.</summary>
    public static string Describe(Participant participant)
    {
        FileInfo[] files = [.. FilesIn(participant.RawFolder), .. FilesIn(participant.Home)];
        int models = Folders.Files(Path.Combine(participant.Home, "models"), "*.onnx").Length;
        return $"{Count(participant.Sessions().Count, "session")}, {Count(models, "model")}, "
            + $"{Count(files.Length, "file")} of {files.Sum(file => file.Length) / 1e6:F1} MB in all";
    }

    /// <returns>
    /// The folders in the data set that still bear the id: exports, and those of other programs.
    /// </returns>
    /// <exception cref="Core.BadInputException">The participant is in a session.</exception>
    public static IReadOnlyList<string> Delete(Participant participant)
    {
        DataSet data = participant.DataSet;
        using ParticipantLock held = participant.Lock();

        // What can be refused comes first, and the home last, so that a deletion that was cut short can be repeated.
        ParticipantsTable.Remove(data.Root, participant.Id);
        foreach (string summary in ((string[])[data.StudyPagePath, data.StudyTablePath]).Where(File.Exists))
        {
            File.Delete(summary);
        }

        Folders.Delete(participant.RawFolder);
        Folders.Delete(participant.Home);

        // Another participant's session may have listed this one again meanwhile.
        ParticipantsTable.Remove(data.Root, participant.Id);
        var nearTop = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 3 };
        return Directory.GetDirectories(data.Root, $"sub-{participant.Id}", nearTop);
    }

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    private static FileInfo[] FilesIn(string folder) =>
        Directory.Exists(folder) ? new DirectoryInfo(folder).GetFiles("*", SearchOption.AllDirectories) : [];
}
