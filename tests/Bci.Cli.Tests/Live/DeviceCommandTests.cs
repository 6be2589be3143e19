using static Bci.Testing.LiveFixtures;

namespace Bci.Cli.Tests.Live;

public sealed class DeviceCommandTests : IDisposable
{
    private readonly LiveFolder _files = new(seconds: 30);

    [LinuxFact]
    public void Replay_DrivesADeviceOnlyByNameAndInRealTime_AndASignalSwitchesItOff()
    {
        using var port = new PseudoTerminal(_files["port"]);
        File.WriteAllText(
            _files["lab.json"],
            $$"""
            { "outputs": { "devices": [ { "name": "hand", "kind": "serial", "address": "{{_files["port"]}}",
              "on": { "left": "open" }, "off": "stop", "maxOnMs": 600000 } ] } }
            """
        );
        string[] replay = ["replay", _files.Recording, "--model", _files.Model, "--config", _files["lab.json"]];

        Assert.NotEmpty(_files.Replay(_files.Recording, "--config", _files["lab.json"]));
        Assert.Contains("--speed 1", BciProcess.Run([.. replay, "--outputs", "hand"]).Error);
        Assert.Contains("has hand", BciProcess.Run([.. replay, "--outputs", "foot"]).Error);
        Assert.Empty(port.Bytes);

        using var run = new BciProcess([.. replay, "--outputs", "hand", "--speed", "1"]);
        Await(() => port.Lines is ["stop", "open"], "a command");
        LiveFolder.Send("TERM", run);
        run.Wait();
        Assert.Equal("stop", port.Lines[^1]);
    }

    public void Dispose() => _files.Dispose();
}
