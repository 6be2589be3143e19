using System.Reflection;
using System.Runtime.InteropServices;
using Bci.Core;

namespace Bci.Runtime.Lsl;

/// <summary>Finds and loads liblsl. Only LSL sources and outputs need it, so nothing else touches this class.</summary>
internal static class LslLibrary
{
    public const string Variable = "BCI_LIBLSL";

    /// <summary>Later ones need a newer C++ library than .NET loads on Debian 12.</summary>
    public const string CondaPackage = "liblsl=1.16.2";

    public const string HomebrewFormula = "labstreaminglayer/tap/lsl";

    private static Lazy<(nint Handle, string PathOrProblem)> Loaded { get; set; } = new(Load);

    /// <summary>Where a user without administrator rights can put liblsl.</summary>
    public static string UserFolder =>
        Path.Combine(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
            "bci",
            "lsl"
        );

    /// <summary>Why liblsl cannot be used and how to get it, or null if it has loaded.</summary>
    public static string? Problem => Loaded.Value.Handle == 0 ? Loaded.Value.PathOrProblem : null;

    /// <summary>The file that was loaded, or null.</summary>
    public static string? Location => Loaded.Value.Handle == 0 ? null : Loaded.Value.PathOrProblem;

    private static string FileName
    {
        get
        {
            if (OperatingSystem.IsWindows())
            {
                return "lsl.dll";
            }

            return OperatingSystem.IsMacOS() ? "liblsl.dylib" : "liblsl.so";
        }
    }

    public static void Require()
    {
        if (Problem is { } problem)
        {
            throw new DeviceException(problem);
        }
    }

    /// <summary>After an installation. No other thread may be using LSL.</summary>
    public static void LookAgain()
    {
        if (Problem is not null)
        {
            Loaded = new(Load);
        }
    }

    /// <summary>The library's files in a folder or in an installation under it.</summary>
    /// <remarks>From 1.17 on, macOS gets a framework in place of a dylib.</remarks>
    public static IEnumerable<string> FilesIn(string folder) =>
        from part in new[] { "", "lib", "bin", Path.Combine("Library", "bin"), "Frameworks", "Library/Frameworks" }
        from name in new[] { FileName, FileName + ".2", "lsl.framework/lsl", "lsl.framework/Versions/A/lsl" }
        let file = Path.Combine(folder, part, name)
        where File.Exists(file)
        select file;

    private static (nint Handle, string PathOrProblem) Load()
    {
        // A named library is the only one tried: falling back to another would hide a wrong setting.
        string named = Environment.GetEnvironmentVariable(Variable) ?? "";
        bool isNamed = named.Length > 0;
        IEnumerable<string> candidates = isNamed
            ? FilesIn(named).DefaultIfEmpty(named)
            : Folders().SelectMany(FilesIn).Append(FileName);
        string? reason = null;
        foreach (string candidate in candidates)
        {
            try
            {
                return (LoadFile(candidate), candidate);
            }
            catch (Exception failure)
                when (failure is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
            {
                if (reason is null && File.Exists(candidate))
                {
                    string lastLine = failure.Message.Trim().Split('\n')[^1];
                    reason = $"'{candidate}' does not load: {lastLine}";
                }
            }
        }

        reason ??= isNamed
            ? $"{Variable} names '{named}', which does not exist or does not hold {FileName}"
            : "it was not found";
        return (0, HowToInstall(reason));
    }

    private static nint LoadFile(string path)
    {
        nint handle = NativeLibrary.Load(path);

        // Throws if the file is some other library.
        NativeLibrary.GetExport(handle, "lsl_create_continuous_resolver");
        NativeLibrary.SetDllImportResolver(Assembly.GetExecutingAssembly(), (name, _, _) =>
            name == LslNative.Library ? handle : 0
        );
        return handle;
    }

    private static string HowToInstall(string reason) =>
        $"LSL needs the library liblsl, but {reason.TrimEnd('.')}. "
        + "Install it with 'bci doctor --fix', which runs: "
        + $"conda create -p \"{UserFolder}\" -c conda-forge {CondaPackage} "
        + $"(or micromamba; on macOS also brew install {HomebrewFormula}). "
        + $"Or take {FileName} from the releases of sccn/liblsl, and put it beside bci or name it in {Variable}. "
        + "Files, RDA and the demo work without it.";

    private static IEnumerable<string> Folders()
    {
        List<string> folders =
        [
            AppContext.BaseDirectory,
            UserFolder,
            Path.Combine(AppContext.BaseDirectory, "lsl"),
            Environment.GetEnvironmentVariable("CONDA_PREFIX") ?? "",
            Environment.GetEnvironmentVariable("HOMEBREW_PREFIX") ?? "",
        ];
        if (!OperatingSystem.IsWindows())
        {
            string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
            folders.AddRange("/opt/homebrew", "/opt/homebrew/opt/lsl", "/usr/local", "/usr/local/opt/lsl", "/usr");
            folders.AddRange(OperatingSystem.IsMacOS() ? [home, "/"] : []);
        }

        return folders.Where(folder => folder.Length > 0);
    }
}
