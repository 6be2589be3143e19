using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Fif;

/// <summary>The channels that a FIF file describes.</summary>
internal static class FifChannels
{
    // Offsets within a channel's tag, in bytes.
    private const int KindAt = 8;
    private const int RangeAt = 12;
    private const int CalibrationAt = 16;
    private const int UnitAt = 72;
    private const int NameAt = 80;
    private const int NameBytes = 16;
    private const int Volts = 107;

    /// <param name="usesRange">Continuous data are scaled by a channel's range too, and epochs are not.</param>
    public static RawChannel[] Read(ILookup<(FifBlock, FifKind), FifTag> tags, bool usesRange, ReadContext context)
    {
        FifTag[] described = [.. tags[(FifBlock.MeasurementInfo, FifKind.ChannelInfo)]];
        var channels = new RawChannel[context.RequireChannelCount(described.Length)];

        // Names that are too long for the channel's own tag come again in full.
        FifTag[] fullNames = [.. tags[(FifBlock.ChannelInfo, FifKind.FullChannelName)]];
        HashSet<string> marked = [.. tags[(FifBlock.BadChannels, FifKind.NameList)].SelectMany(tag => tag.Names())];
        List<string> bad = [];
        foreach ((int c, FifTag tag) in described.Index())
        {
            string shortName = TextFile.Decode(UpToZero(tag.File.View(tag.Start + NameAt, NameBytes)));
            string name = fullNames.Length == channels.Length ? fullNames[c].Text() : shortName;
            double gain = (double)tag.Float(CalibrationAt) * (usesRange ? tag.Float(RangeAt) : 1);
            channels[c] = new RawChannel(name, tag.Int(UnitAt) == Volts ? "V" : "", gain)
            {
                Type = TypeOf(tag.Int(KindAt)),
            };
            if (channels[c].Type == "EEG" && (marked.Contains(name) || marked.Contains(shortName)))
            {
                channels[c] = channels[c] with { Kind = ChannelKind.Other };
                bad.Add(name);
            }
        }

        if (bad.Count > 0)
        {
            context.Warn($"The file marks these channels as bad, so they do not count as EEG: {Phrases.Some(bad)}.");
        }

        return channels;
    }

    private static ReadOnlySpan<byte> UpToZero(ReadOnlySpan<byte> bytes) =>
        bytes.Contains((byte)0) ? bytes[..bytes.IndexOf((byte)0)] : bytes;

    private static string TypeOf(int kind) =>
        kind switch
        {
            2 or 802 or 902 => "EEG",
            3 => "STIM",
            202 => "EOG",
            302 => "EMG",
            402 => "ECG",
            _ => "MISC",
        };
}
