using System.ComponentModel;
using System.Diagnostics;
using Bci.Core;

namespace Bci.Runtime.Lsl;

/// <summary>Installs liblsl for this user, with the package manager that the machine has.</summary>
internal static class LslInstaller
{
    /// <param name="tell">Gets the command, and each line that it prints.</param>
    /// <exception cref="DeviceException">There is no package manager, or it failed.</exception>
    public static void Install(Action<string> tell, CancellationToken stop)
    {
        if (Environment.GetEnvironmentVariable(LslLibrary.Variable) is { Length: > 0 } named)
        {
            throw new DeviceException(
                $"{LslLibrary.Variable} names '{named}', so no other liblsl would be used. Correct it or unset it."
            );
        }

        ProcessStartInfo command = CondaCommand()
            ?? HomebrewCommand()
            ?? throw new DeviceException(
                "Installing liblsl needs micromamba, mamba, conda or, on macOS, Homebrew, and none is on the PATH. "
                    + "Install one, or put the library from the releases of sccn/liblsl beside bci."
            );
        tell($"Running {command.FileName} {string.Join(' ', command.ArgumentList)}");
        Run(command, tell, stop);
        LslLibrary.LookAgain();
    }

    private static ProcessStartInfo? CondaCommand()
    {
        // In an activated shell, conda and micromamba are functions, and these variables name the programs.
        string?[] candidates =
        [
            OnPath("micromamba"),
            OnPath("mamba"),
            OnPath("conda"),
            Environment.GetEnvironmentVariable("MAMBA_EXE"),
            Environment.GetEnvironmentVariable("CONDA_EXE"),
        ];
        if (Array.Find(candidates, File.Exists) is not { } program)
        {
            return null;
        }

        // Creating an environment may empty its folder.
        string folder = LslLibrary.UserFolder;
        bool isEnvironment = Directory.Exists(Path.Combine(folder, "conda-meta"));
        if (!isEnvironment && Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
        {
            throw new DeviceException($"'{folder}' holds files of your own. Move them away, and run this again.");
        }

        string[] source = ["--override-channels", "--channel", "conda-forge", LslLibrary.CondaPackage];
        return new ProcessStartInfo(
            program,
            [isEnvironment ? "install" : "create", "--yes", "--quiet", "--prefix", folder, .. source]
        );
    }

    private static ProcessStartInfo? HomebrewCommand() =>
        OperatingSystem.IsMacOS() && OnPath("brew") is { } brew
            ? new ProcessStartInfo(brew, ["install", LslLibrary.HomebrewFormula])
            : null;

    private static string? OnPath(string name)
    {
        string file = OperatingSystem.IsWindows() ? $"{name}.exe" : name;
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        return folders
            .Where(Path.IsPathFullyQualified)
            .Select(folder => Path.Combine(folder, file))
            .FirstOrDefault(File.Exists);
    }

    private static void Run(ProcessStartInfo command, Action<string> tell, CancellationToken stop)
    {
        // Standard output is for our own result.
        command.RedirectStandardOutput = true;
        try
        {
            using Process process = Process.Start(command)!;
            using CancellationTokenRegistration stopping = stop.Register(() => process.Kill(entireProcessTree: true));
            while (process.StandardOutput.ReadLine() is { } line)
            {
                tell(line);
            }

            process.WaitForExit();
            stop.ThrowIfCancellationRequested();
            if (process.ExitCode != 0)
            {
                throw new DeviceException(
                    $"'{command.FileName}' failed with status {process.ExitCode}. Check its messages and the network."
                );
            }
        }
        catch (Win32Exception failure)
        {
            throw new DeviceException(
                $"'{command.FileName}' did not start: {failure.Message} Check that it is installed whole."
            );
        }
    }
}
