using Bci.Sessions.Flow;

namespace Bci.Sessions.Tests.Flow;

public class SessionFolderTests
{
    [Fact]
    public void Sessions_StartedInOneSecond_GetAFolderEach()
    {
        const int Sessions = 16;
        using var recordings = new TempFolder();
        using var together = new Barrier(Sessions);
        string root = recordings.File("recordings");
        string[] folders = new string[Sessions];
        Thread[] threads = [.. Enumerable.Range(0, Sessions).Select(index => new Thread(() => Start(index)))];
        foreach (Thread thread in threads)
        {
            thread.Start();
        }

        foreach (Thread thread in threads)
        {
            thread.Join();
        }

        Assert.Equal(folders.Order(), Directory.GetFileSystemEntries(root).Order());

        void Start(int index)
        {
            var folder = new SessionFolder(path: null, root, new StoppedClock());
            together.SignalAndWait();
            folders[index] = folder.Location;
        }
    }

    private sealed class StoppedClock : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch;
    }
}
