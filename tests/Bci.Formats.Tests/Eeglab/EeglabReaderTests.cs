using Bci.Core;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Eeglab;

public sealed class EeglabReaderTests : FileTests
{
    [Theory]
    [
        InlineData(false, false, false),
        InlineData(true, false, true),
        InlineData(false, true, true),
        InlineData(true, true, false)
    ]
    public void Open_EachWayOfSaving_GivesTheSameRecording(bool compressed, bool inOneStructure, bool twoFiles)
    {
        Save("a.fdt", Bytes.Of(Ramp(200)));
        (string, object)[] fields = MatBytes.DataSet(twoFiles ? "before renaming.fdt" : (2, Ramp(200)));

        var read = Loaded.From(
            Save(
                "a.set",
                inOneStructure
                    ? MatBytes.File(compressed, ("EEG", new[] { fields }))
                    : MatBytes.File(compressed, fields)
            )
        );

        Assert.Equal(Ramp(200), read.Samples);
        Assert.Equal([new("C3"), new("Eye", Kind: ChannelKind.Eog)], read.Signal.Channels);
        Assert.Equal((250, "10 left, 40 Gap, 60 770", ""), (read.RateHz, read.Events, read.Warnings));
    }

    [Fact]
    public void Open_Epochs_AreJoinedWithGaps() =>
        Assert.Equal(
            "10 left, 40 Gap, 50 Gap, 60 770",
            Loaded.From(Save("a.set", MatBytes.File(false, MatBytes.DataSet((2, Ramp(200)), trials: 2)))).Events
        );

    [Fact]
    public void Open_DamagedHdf5OrMissingData_SaysWhatToDo()
    {
        Assert.Contains("damaged", Refusal(Save("a.set", Bytes.Padded("MATLAB 7.3 MAT-file", 600))));
        Assert.Contains("'b.fdt' is missing", Refusal(Save("b.set", MatBytes.File(false, MatBytes.DataSet("b.fdt")))));
    }
}
