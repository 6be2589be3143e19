using Bci.Core;
using Bci.Formats.Bids;
using Bci.Runtime.Recording;

namespace Bci.Sessions.Flow;

/// <summary>Where a session's files go. The folder is made when the first of them is written.</summary>
internal sealed class SessionFolder
{
    private readonly string _recordings;
    private readonly TimeProvider _time;
    private readonly BidsName? _bids;
    private string? _path;

    /// <param name="path">A new or empty folder; null for a new one in <paramref name="recordings"/>.</param>
    /// <param name="bids">Where the recordings go in place of the folder.</param>
    public SessionFolder(string? path, string recordings, TimeProvider time, BidsName? bids = null)
    {
        if (path is not null && !IsFree(path))
        {
            throw new BadInputException(
                $"'{path}' is not a new or empty folder, and nothing of an earlier session is overwritten. "
                    + "Choose another."
            );
        }

        _path = path;
        _recordings = recordings;
        _time = time;
        _bids = bids;
    }

    /// <summary>A new folder is made when this is first asked, and named by that time.</summary>
    public string Location => _path ??= CreateNew();

    public string FileNamed(string name)
    {
        Directory.CreateDirectory(Location);
        return Path.Combine(Location, name);
    }

    /// <param name="task">Its name in a BIDS data set.</param>
    public RecordingTarget Recording(string task, string name)
    {
        string plain = FileNamed($"{name}.vhdr");
        return new RecordingTarget(_bids is null ? plain : (_bids with { Task = task }).NextRun().HeaderPath);
    }

    private static bool IsFree(string path)
    {
        bool hasEntries = Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any();
        return path.Trim().Length > 0 && !File.Exists(path) && !hasEntries;
    }

    /// <summary>Creating a folder succeeds also if it exists, so a file that only one can create guards it.</summary>
    private static bool TryCreate(string path)
    {
        string guardPath = $"{path}.lock";
        FileStream guard;
        try
        {
            guard = new FileStream(guardPath, FileMode.CreateNew, FileAccess.Write);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException && (Path.Exists(guardPath) || Path.Exists(path))
            )
        {
            return false;
        }

        try
        {
            bool isNew = !Path.Exists(path);
            if (isNew)
            {
                Directory.CreateDirectory(path);
            }

            return isNew;
        }
        finally
        {
            guard.Dispose();
            File.Delete(guardPath);
        }
    }

    private string CreateNew()
    {
        Directory.CreateDirectory(_recordings);
        string stem = Path.Combine(_recordings, $"{_time.GetLocalNow():yyyy-MM-dd_HHmmss}");
        string path = stem;
        for (int number = 2; !TryCreate(path); number++)
        {
            path = $"{stem}-{number}";
        }

        return path;
    }
}
