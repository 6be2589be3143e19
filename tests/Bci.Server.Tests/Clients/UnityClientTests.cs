using Bci.Unity;

namespace Bci.Server.Tests.Clients;

public class UnityClientTests
{
    [Fact]
    public async Task Client_WithASimulatedPlayer_TrainsPlaysAndDisarmsWhenItGoes()
    {
        using Served served = await new Served().StartFlowing();
        var client = new BciClient(Served.Token, served.Address);
        string[] sides = ["left", "right"];
        await client.StartTraining(sides);
        await client.Connect();

        BciException refusal = await Assert.ThrowsAsync<BciException>(() => client.RunTrial("\"feet\""));
        await client.Discard(await client.RunTrial("left"));
        for (int kept = 0; kept < 12; )
        {
            await Task.Delay(1000);
            kept += (await client.RunTrial(sides[kept % 2])).State == "kept" ? 1 : 0;
        }

        Training training = await client.Train();
        await client.Arm();
        await Task.Delay(2000);
        Task<Trial> playing = client.RunTrial("right");
        string command = "";
        await Served.Until(() => Task.FromResult(client.TryTakeCommand(out command)), "a command");
        await Served.Until(() => Task.FromResult(client.Feedback("right") > client.Feedback("left")), "feedback");
        await playing;
        client.Dispose();

        Assert.Equal(400, refusal.Status);
        Assert.Contains("no class '\"feet\"'", refusal.Message);
        Assert.Equal(12, training.Verdict!.Trials);
        Assert.True(training.InUse);
        Assert.Equal("right", command);
        await Served.Until(async () => !(bool)(await served.Status())["armed"]!, "disarming");
    }
}
