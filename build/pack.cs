// Usage: dotnet run build/pack.cs -- [RID...]
// Writes to artifacts/: the libraries, the .NET tool, and for each platform its tool package and an archive that needs
// no .NET. Both hold liblsl if micromamba, mamba or conda can get it for that platform.
#:property PublishAot=false

using System.ComponentModel;
using System.Diagnostics;
using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;

Dictionary<string, string> condaPlatforms = new()
{
    ["linux-x64"] = "linux-64",
    ["linux-arm64"] = "linux-aarch64",
    ["osx-arm64"] = "osx-arm64",
    ["win-x64"] = "win-64",
};
if (args.Except(condaPlatforms.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"'{unknown}' is no platform. Give any of {string.Join(", ", condaPlatforms.Keys)}.");
    return 2;
}

Environment.CurrentDirectory = Path.Combine((string)AppContext.GetData("EntryPointFileDirectoryPath")!, "..");
string version = XDocument.Load("Directory.Build.props").Descendants("Version").First().Value;
Directory.CreateDirectory("artifacts");
foreach (string library in (string[])["Core", "Formats", "Calibration", "Runtime"])
{
    Dotnet("pack", $"src/Bci.{library}", "--output", "artifacts");
}

// The package that users name holds only a list of the packages for each platform.
Dotnet([
    "pack",
    "src/Bci.Cli",
    "--output",
    "artifacts",
    .. BuildIn("pointer"),
    "-p:CreateRidSpecificToolPackages=false",
]);
foreach (string platform in args.Length > 0 ? args : [.. condaPlatforms.Keys])
{
    string? lsl = GatherLsl(condaPlatforms[platform]);
    Console.WriteLine(
        lsl is null ? $"{platform}: without liblsl; 'bci doctor --fix' installs it." : $"{platform}: with liblsl."
    );
    string[] options = ["--runtime", platform, .. BuildIn(platform), $"-p:LslFolder={lsl}"];

    // A tool with a launcher of its own installs on Windows as bci.cmd, which Git Bash does not find and which asks a
    // question at Ctrl+C. For one without, the installer makes a bci.exe.
    Dotnet(["pack", "src/Bci.Cli", "--output", "artifacts", .. options, $"-p:UseAppHost={platform != "win-x64"}"]);
    WriteArchive($"artifacts/bci-{version}-{platform}", options);
}

Console.WriteLine(string.Join('\n', Directory.GetFiles("artifacts").Order()));
return 0;

// Each platform builds in a folder of its own, so that bin/ keeps the bci of this machine.
static string[] BuildIn(string name) =>
    ["--artifacts-path", $"artifacts/build/{name}", "-p:Packing=true", "-p:RunAnalyzers=false"];

static void WriteArchive(string folder, string[] options)
{
    Remove(folder);
    Dotnet(["publish", "src/Bci.Cli", "--self-contained", "--output", folder, .. options]);
    List<string> files = ["LICENSE", "README.md", "runtime.json", "runtime.schema.json"];
    foreach (string tree in (string[])["calibration", "docs", "hardware"])
    {
        files.AddRange(Directory.EnumerateFiles(tree, "*", SearchOption.AllDirectories));
    }

    // The folder of the Unity script may hold a build of it.
    files.AddRange("clients/bci-client.js", "clients/unity/BciClient.cs");
    files.AddRange([.. Directory.GetFiles("clients/game"), .. Directory.GetFiles("clients/python")]);
    foreach (string file in files)
    {
        Directory.CreateDirectory(Path.Combine(folder, Path.GetDirectoryName(file)!));
        File.Copy(file, Path.Combine(folder, file), overwrite: true);
    }

    using (var archive = new GZipStream(File.Create($"{folder}.tar.gz"), CompressionLevel.Optimal))
    {
        TarFile.CreateFromDirectory(folder, archive, includeBaseDirectory: true);
    }

    Remove(folder);
}

// Returns a folder with liblsl, the XML library that it links to, and their licences; null if they cannot be had.
static string? GatherLsl(string condaPlatform)
{
    string prefix = Path.GetFullPath($"artifacts/build/conda-{condaPlatform}");
    string folder = Path.GetFullPath($"artifacts/build/lsl-{condaPlatform}");
    Remove(prefix);
    Remove(folder);
    string[] create = ["create", "--yes", "--quiet", "--prefix", prefix, "--platform", condaPlatform];
    string[] source = ["--override-channels", "--channel", "conda-forge", "liblsl=1.16.2"];
    if (!Array.Exists(["micromamba", "mamba", "conda"], program => Succeeds(program, [.. create, .. source])))
    {
        return null;
    }

    Directory.CreateDirectory(folder);
    foreach (string record in Directory.GetFiles(Path.Combine(prefix, "conda-meta"), "*.json"))
    {
        using var package = JsonDocument.Parse(File.ReadAllText(record));
        string? name = package.RootElement.GetProperty("name").GetString();
        if (name is "liblsl" or "pugixml")
        {
            CopyPackage(name, package.RootElement, prefix, folder);
        }
    }

    return folder;
}

static void CopyPackage(string name, JsonElement package, string prefix, string folder)
{
    // The names under which bci asks for the one, and that for the other.
    var wanted = new Regex(@"^(liblsl\.(so|dylib)|lsl\.dll|libpugixml\.(so\.1|1\.dylib)|pugixml\.dll)$");
    foreach (string file in package.GetProperty("files").EnumerateArray().Select(path => path.GetString()!))
    {
        if (wanted.IsMatch(Path.GetFileName(file)))
        {
            File.Copy(Path.Combine(prefix, file), Path.Combine(folder, Path.GetFileName(file)));
        }
    }

    string unpacked = package.GetProperty("extracted_package_dir").GetString()!;
    foreach (string licence in Directory.GetFiles(Path.Combine(unpacked, "info", "licenses")))
    {
        File.Copy(licence, Path.Combine(folder, $"{name}-licence-{Path.GetFileName(licence)}"));
    }
}

static void Dotnet(params string[] arguments)
{
    if (!Succeeds("dotnet", [.. arguments, "--verbosity", "quiet"]))
    {
        Console.Error.WriteLine($"Failed: dotnet {string.Join(' ', arguments)}");
        Environment.Exit(1);
    }
}

static bool Succeeds(string program, string[] arguments)
{
    try
    {
        using Process process = Process.Start(program, arguments);
        process.WaitForExit();
        return process.ExitCode == 0;
    }
    catch (Win32Exception)
    {
        return false;
    }
}

static void Remove(string folder)
{
    if (Directory.Exists(folder))
    {
        Directory.Delete(folder, recursive: true);
    }
}
