using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Bci.Testing;

/// <summary>
/// Where the tests find things, and the settings that keep them from sending anything off this machine.
/// </summary>
internal static partial class TestEnvironment
{
    public static string RepositoryRoot { get; } = FindRoot();

    public static bool InCi => Environment.GetEnvironmentVariable("CI") == "true";

    /// <summary>
    /// A path under the folder that holds the public recordings (data/) and the peers' results (reference/).
    /// </summary>
    public static string Shared(params string[] parts) =>
        Path.GetFullPath(
            Path.Combine([
                Environment.GetEnvironmentVariable("BCI_SHARED") ?? Path.Combine(RepositoryRoot, "..", "shared"),
                .. parts,
            ])
        );

    public static string Repository(params string[] parts) => Path.Combine([RepositoryRoot, .. parts]);

    /// <summary>Sets a variable so that native libraries and child processes see it too.</summary>
    public static void Export(string name, string value)
    {
        Environment.SetEnvironmentVariable(name, value);
        Assert.Equal(0, OperatingSystem.IsWindows() ? PutEnv(name, value) : SetEnv(name, value, 1));
    }

    [ModuleInitializer]
    internal static void StayOnLoopback()
    {
        // liblsl falls back to multicast without a word when this file is missing.
        string config = Repository("tests", "lsl_api.cfg");
        Export(
            "LSLAPICFG",
            File.Exists(config)
                ? config
                : throw new FileNotFoundException("The loopback configuration is missing.", config)
        );
        Export("ORT_DISABLE_TELEMETRY", "1");
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Bci.Runtime.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the repository.");
        }

        return folder.FullName;
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnv(string name, string value, int overwrite);

    [LibraryImport("ucrtbase", EntryPoint = "_wputenv_s", StringMarshalling = StringMarshalling.Utf16)]
    private static partial int PutEnv(string name, string value);
}
