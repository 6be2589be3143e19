using Bci.Core;
using Bci.Formats.Channels;

namespace Bci.Formats.Tests.Channels;

public sealed class ChannelTests
{
    [Theory]
    [
        InlineData("EEG C3-REF", null, "uV", ChannelKind.Eeg),
        InlineData("T10.", null, "", ChannelKind.Eeg),
        InlineData("EXG Channel 3", null, null, ChannelKind.Eeg)
    ]
    [
        InlineData("HEOGli", "EEG", "microvolts", ChannelKind.Eog),
        InlineData("ECG", "EEG", null, ChannelKind.Ecg),
        InlineData("Trig1", "EEG", "microvolts", ChannelKind.Trigger)
    ]
    [
        InlineData("triggerStream", "AUX", "code", ChannelKind.Trigger),
        InlineData("MkIdx", "Marker", null, ChannelKind.Other),
        InlineData("Right AUX", "EEG", null, ChannelKind.Other)
    ]
    [
        InlineData("ACC_X", null, null, ChannelKind.Other),
        InlineData("Hand", null, "µS", ChannelKind.Other),
        InlineData("Arm", "emg", "mV", ChannelKind.Emg)
    ]
    public void Guess_WhatConnectorsSend_FindsTheKind(string name, string? type, string? unit, ChannelKind kind) =>
        Assert.Equal(kind, ChannelKinds.Guess(name, type, unit));

    [Theory]
    [InlineData(1), InlineData(3), InlineData(100)]
    public void TryNext_AnyBlockSize_GivesEachPulseOnceWithoutAllocating(int blockSamples)
    {
        float[] codes = [7, 0, 5, 5, 5, float.NaN, 5, 2, -1, 2, 0x10000 + 2, 0x10000, 0, 9];
        float[][] blocks = [.. codes.SelectMany(code => new[] { 99, code }).Chunk(2 * blockSamples)];
        var edges = new TriggerEdges(channel: 1, channelCount: 2);
        List<(long, int)> found = new(10);
        long before = GC.GetAllocatedBytesForCurrentThread();
        foreach (float[] block in blocks)
        {
            for (ReadOnlySpan<float> rest = block; edges.TryNext(ref rest, out long sample, out int code); )
            {
                found.Add((sample, code));
            }
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal([(2, 5), (7, 2), (9, 2), (13, 9)], found);
    }
}
