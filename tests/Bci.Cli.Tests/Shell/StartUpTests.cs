using System.Text.Json.Nodes;
using Bci.Cli.Tests.Live;
using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Shell;

public sealed class StartUpTests : IDisposable
{
    private readonly LiveFolder _files = new(seconds: 5);

    private string Folder => Path.Combine(_files["local"], "bci", "start-up");

    private string Profile => Path.Combine(Folder, "run.profile");

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("System.Runtime.CompilerServices.RuntimeFeature.IsDynamicCodeSupported")]
    [InlineData("System.Text.Json.JsonSerializer.IsReflectionEnabledByDefault")]
    public void Bci_AsTheTestsRunIt_HasGeneratedCodeAndReflectedJsonOff(string key)
    {
        string text = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "bci.runtimeconfig.json"));

        Assert.False((bool)JsonNode.Parse(text)!["runtimeOptions"]!["configProperties"]![key]!);
    }

    [LinuxTheory]
    [InlineData(0), InlineData(0.5)]
    public void Run_AfterItsProfileWasCutShort_DecodesAndRenewsIt(double shareLeft)
    {
        AssertDecodes();
        byte[] whole = File.ReadAllBytes(Profile);
        File.WriteAllBytes(Profile, whole[..(int)(shareLeft * whole.Length)]);

        AssertDecodes();

        Assert.Equal([Profile], Directory.GetFiles(Folder));
        Assert.InRange(new FileInfo(Profile).Length, 0.8 * whole.Length, 1.2 * whole.Length);
    }

    [LinuxTheory]
    [InlineData("--help", 0), InlineData("--no-such-option", 2)]
    public void Run_ThatDecodesNothing_LeavesTheProfileAsItWas(string option, int status)
    {
        Directory.CreateDirectory(Folder);
        File.WriteAllText(Profile, "an earlier profile");

        Assert.Equal(status, Run(option).ExitStatus);

        Assert.Equal([Profile], Directory.GetFiles(Folder));
        Assert.Equal("an earlier profile", File.ReadAllText(Profile));
    }

    [Fact]
    public void Run_WithNoPlaceForAProfile_Decodes()
    {
        File.WriteAllText(_files["local"], "a file where the folder should be");

        AssertDecodes();
    }

    private void AssertDecodes()
    {
        string source = $"sim:channels={Channels},rate={RateHz}";
        BciResult result = Run("--source", source, "--seconds", "0.5", "--headless", "--lsl", "none", "--json");

        Assert.True((int)result.Json["decisions"]! > 0);
    }

    // The runtime keeps no profile on a single core.
    private BciResult Run(params string[] options)
    {
        using var process = new BciProcess(
            ["run", "--model", _files.Model, .. options],
            ("XDG_DATA_HOME", _files["local"]),
            ("DOTNET_MultiCoreJitMinNumCpus", "1")
        );
        return process.Wait();
    }
}
