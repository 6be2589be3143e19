using System.Runtime;

namespace Bci.Cli.Shell;

/// <summary>
/// Notes which methods a command needs, so that its next start compiles them ahead on a spare core (multicore JIT).
/// </summary>
/// <remarks>
/// Precompiled code lacks most generic and vector methods. The runtime passes over a profile of another build, and
/// uses none on a single core. A folder that cannot be written costs only the time.
/// </remarks>
internal sealed class StartUpProfile
{
    private readonly string _keptPath;

    // The runtime reads and writes one path, and not atomically. So each process has a path of its own.
    private readonly string _ownPath;

    private StartUpProfile(string folder, string command)
    {
        _keptPath = Path.Combine(folder, $"{command}.profile");
        _ownPath = Path.Combine(folder, $"{command}-{Environment.ProcessId}.part");
    }

    /// <returns>Null if the command keeps no profile, or there is no place for it.</returns>
    public static StartUpProfile? Begin(string[] args)
    {
        if (args is not ["calibrate" or "run", ..] || Array.Exists(args, word => word is "--help" or "-h" or "-?"))
        {
            return null;
        }

        string local = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        string folder = Path.Combine(local, "bci", "start-up");
        if (local.Length == 0 || !Try(() => Directory.CreateDirectory(folder)))
        {
            return null;
        }

        var profile = new StartUpProfile(folder, command: args[0]);
        Move(profile._keptPath, profile._ownPath);
        ProfileOptimization.SetProfileRoot(folder);

        // This returns once the whole file is read.
        ProfileOptimization.StartProfile(Path.GetFileName(profile._ownPath));
        Move(profile._ownPath, profile._keptPath);
        return profile;
    }

    /// <summary>Call it before the process ends.</summary>
    /// <param name="keep">False if the command did not do its usual work, which leaves the earlier profile.</param>
    public void End(bool keep)
    {
        // The runtime now writes what it has noted.
        StopSignals.SurviveFileSizeLimit();
        ProfileOptimization.StartProfile(null);
        if (keep)
        {
            Move(_ownPath, _keptPath);
        }

        Try(() => File.Delete(_ownPath));
    }

    private static void Move(string from, string to)
    {
        if (File.Exists(from))
        {
            Try(() => File.Move(from, to, overwrite: true));
        }
    }

    private static bool Try(Action useFiles)
    {
        try
        {
            useFiles();
            return true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
