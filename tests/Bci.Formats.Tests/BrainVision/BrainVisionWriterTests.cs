using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.BrainVision;

namespace Bci.Formats.Tests.BrainVision;

public sealed class BrainVisionWriterTests : FileTests
{
    private static readonly SignalInfo Signal = SignalInfo.Eeg(300, "C3", "C4");

    [Fact]
    public void Flush_WhileStillOpen_LeavesAValidRecordingBitForBit()
    {
        float[] samples =
        [
            .. TestSignals.Noise(100, 2, seed: 1),
            -0f,
            float.NaN,
            float.Epsilon,
            float.NegativeInfinity,
        ];
        using var writer = BrainVisionWriter.Create(Folder.File("a.vhdr"), Signal, DateTime.Now);
        writer.Write(new Marker(90, "right"));
        writer.Write(samples);
        writer.Write(new Marker(10, "left"));
        writer.Flush();

        var read = Loaded.From(Folder.File("a.vhdr"));

        Assert.Equal(
            MemoryMarshal.Cast<float, int>(samples).ToArray(),
            MemoryMarshal.Cast<float, int>(read.Samples).ToArray()
        );
        Assert.Equal((300, "10 left, 90 right"), (read.RateHz, read.Events));
    }

    [Fact]
    public void Open_MarkerLineCutByACrash_IsNotPlacedAtAWrongSample()
    {
        using (var writer = BrainVisionWriter.Create(Folder.File("a.vhdr"), Signal))
        {
            writer.Write(new float[400]);
            writer.Write(new Marker(10, "left"));
            writer.Write(new Marker(150, "right"));
        }

        Save("a.vmrk", File.ReadAllBytes(Folder.File("a.vmrk"))[..^"1,1,0\r\n".Length]);

        Assert.Equal("10 left", Loaded.From(Folder.File("a.vhdr")).Events);
    }

    [Theory]
    [InlineData("a.vhdr"), InlineData("a.vmrk"), InlineData("a.eeg")]
    public void Create_AnyOfItsFilesExists_RefusesAndTouchesNothing(string name)
    {
        string existing = Save(name, "precious");

        Assert.Throws<BadInputException>(() => BrainVisionWriter.Create(Folder.File("a.vhdr"), Signal));
        Assert.Equal([existing], Directory.GetFiles(Folder.Path));
        Assert.Equal("precious", File.ReadAllText(existing));
    }

    [Fact]
    public void WriteAndFlush_OnceWarm_AllocateNothing()
    {
        using var writer = BrainVisionWriter.Create(Folder.File("a.vhdr"), Signal);
        float[] block = new float[64];
        long before = 0;
        for (int i = 0; i < 200; i++)
        {
            before = i == 100 ? GC.GetAllocatedBytesForCurrentThread() : before;
            writer.Write(block);
            writer.Flush();
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
