using System.Collections.Concurrent;
using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Sessions.Participants;

/// <summary>The right to write one participant's files. The system frees it when its process dies.</summary>
internal sealed class ParticipantLock : IDisposable
{
    // A reader that looks whether the lock is held has it for a moment.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(300);
    private static readonly ConcurrentDictionary<string, ParticipantLock> HeldHere = [];

    private readonly string _path;
    private readonly FileLock _file;
    private readonly bool _madeRoot;

    /// <exception cref="BadInputException">Somebody else holds it.</exception>
    public ParticipantLock(string root, string id)
    {
        _path = PathOf(root, id);
        _madeRoot = !Directory.Exists(root);
        Directory.CreateDirectory(root);
        _file = FileLock.TryTake(_path, Patience)
            ?? throw new BadInputException(
                $"Participant {id} is in a session already, in this or another bci. End that session first."
            );
        HeldHere[_path] = this;
    }

    public static bool IsHeldByThisProcess(string root, string id) => HeldHere.ContainsKey(PathOf(root, id));

    public static bool IsHeld(string root, string id) =>
        IsHeldByThisProcess(root, id) || FileLock.IsTaken(PathOf(root, id));

    public void Dispose()
    {
        HeldHere.TryRemove(KeyValuePair.Create(_path, this));
        _file.Dispose();
        if (_madeRoot)
        {
            Folders.DeleteIfEmpty(Path.GetDirectoryName(_path)!);
        }
    }

    // BIDS tools pass over names that begin with a dot. Outside the participant's folders, it outlasts their deletion.
    private static string PathOf(string root, string id) => Path.Combine(root, $".sub-{id.ToLowerInvariant()}.lock");
}
