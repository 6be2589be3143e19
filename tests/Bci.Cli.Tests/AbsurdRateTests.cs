using Bci.Core;
using Bci.Formats;

namespace Bci.Cli.Tests;

public sealed class AbsurdRateTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("check", 1_000_000, 4), InlineData("clean", 1_000_000, 4), InlineData("check", 100_000, 1000)]
    public void Analysis_OfAnAbsurdRate_IsRefusedWithTheLimit(string command, double rateHz, int channels)
    {
        string path = Write(rateHz, channels);
        string[] arguments = command == "clean" ? [command, path, _folder.File("out.vhdr")] : [command, path];
        using var process = new BciProcess(arguments, ("DOTNET_GCHeapHardLimit", "0x10000000"));
        BciResult result = process.Wait();

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains("at most 100000 Hz and 16000000 values a second", result.Error);
    }

    [Fact]
    public void Clean_WhoseEpochsWouldNeedGigabytes_IsRefused()
    {
        string[] arguments = ["clean", Write(100_000, channels: 4), _folder.File("out.vhdr")];
        using var process = new BciProcess(arguments, ("DOTNET_GCHeapHardLimit", "0x10000000"));

        Assert.Contains("Shorten the epoch, or export the recording at a lower rate", process.Wait().Error);
    }

    [Fact]
    public void Info_OfAnAbsurdRate_StillShowsIt() =>
        Assert.Equal(1e6, BciProcess.Run("info", Write(1e6, channels: 4), "--json").Json["rate"]!.GetValue<double>());

    public void Dispose() => _folder.Dispose();

    private string Write(double rateHz, int channels)
    {
        var signal = new SignalInfo(rateHz, [.. Enumerable.Range(1, channels).Select(c => new ChannelInfo($"E{c}"))]);
        float[] values = [.. Enumerable.Range(0, 100 * channels).Select(i => 20 * MathF.Sin(i))];
        string path = _folder.File("fast.vhdr");
        Recordings.Write(new MemoryRecording("fast", signal, values, []), path);
        return path;
    }
}
