namespace Bci.Core;

/// <summary>What a channel measures. Only <see cref="Eeg"/> channels are decoded.</summary>
public enum ChannelKind
{
    Eeg,
    Eog,
    Emg,
    Ecg,
    Trigger,
    Other,
}

/// <summary>One channel of a recording or stream.</summary>
/// <param name="Unit">
/// The unit of the values as delivered: µV for every voltage, whatever the device or file used.
/// </param>
public sealed record ChannelInfo(string Name, string Unit = ChannelInfo.Microvolts, ChannelKind Kind = ChannelKind.Eeg)
{
    public const string Microvolts = "µV";
}

/// <summary>
/// The shape of a signal. Its samples travel as floats, interleaved [sample, channel]; NaN is a missing value.
/// </summary>
public sealed record SignalInfo(double SampleRateHz, IReadOnlyList<ChannelInfo> Channels)
{
    /// <summary>Describes a signal whose channels are all EEG.</summary>
    public static SignalInfo Eeg(double sampleRateHz, params IEnumerable<string> channelNames) =>
        new(sampleRateHz, [.. channelNames.Select(name => new ChannelInfo(name))]);

    internal int[] IndicesOf(ChannelKind kind) =>
        [.. Enumerable.Range(0, Channels.Count).Where(i => Channels[i].Kind == kind)];
}
