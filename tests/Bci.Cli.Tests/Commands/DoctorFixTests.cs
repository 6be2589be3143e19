using System.Runtime.Versioning;
using Bci.Runtime.Lsl;

namespace Bci.Cli.Tests.Commands;

/// <summary>A script stands in for the package manager, so that nothing is downloaded.</summary>
[SupportedOSPlatform("linux")]
public sealed class DoctorFixTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FixFact]
    public void Fix_WithAPackageManager_InstallsIntoTheUsersFolderAndLoadsFromThere()
    {
        string? folder = Path.GetDirectoryName(LslLibrary.Location);

        BciResult result = Fix($"""echo "$@"; /bin/mkdir -p "$5"; /bin/ln -s '{folder}' "$5/lib" """);

        Assert.Contains("--channel conda-forge liblsl=", result.Error);
        Assert.Contains(_folder.File("bci/lsl/lib/liblsl.so"), (string?)result.Json["checks"]![1]!["detail"]);
    }

    [FixFact]
    public void Fix_WhenThePackageManagerFails_SaysSo()
    {
        BciResult result = Fix("exit 7");

        Assert.Equal(3, result.ExitStatus);
        Assert.Contains("failed with status 7", result.Error);
    }

    private BciResult Fix(string script)
    {
        string program = _folder.File("micromamba");
        File.WriteAllText(program, $"#!/bin/sh\n{script}\n");
        File.SetUnixFileMode(program, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        string home = _folder.File("");
        using var bci = new BciProcess(
            ["doctor", "--fix", "--json"],
            ("PATH", home),
            ("XDG_DATA_HOME", home),
            ("BCI_LIBLSL", ""),
            ("CONDA_PREFIX", "")
        );
        return bci.Wait();
    }

    private sealed class FixFactAttribute : FactAttribute
    {
        public FixFactAttribute()
        {
            bool isSystemWide = LslLibrary.FilesIn("/usr").Concat(LslLibrary.FilesIn("/usr/local")).Any();
            Skip =
                OperatingSystem.IsLinux() && !isSystemWide
                    ? LslFactAttribute.SkipReason
                    : "It needs a Linux that has no liblsl of its own.";
        }
    }
}
