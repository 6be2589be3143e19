using Bci.Core.Guards;
using Bci.Formats.Text;

namespace Bci.Runtime.Quality;

internal enum ChannelStatus
{
    Ok,
    Flat,
    Railed,
    Noisy,
    Bridged,
    Mains,
}

/// <param name="Index">Among all channels of the signal.</param>
/// <param name="Reason">What was measured and what to do; for a good channel only the first.</param>
/// <param name="Spectrum">[Hz], µV²/Hz, from 0 in steps of 1 Hz.</param>
internal sealed record ChannelQuality(
    int Index,
    string Name,
    ChannelStatus Status,
    string Reason,
    double RmsMicrovolts,
    double MainsMicrovolts,
    float[] Spectrum
)
{
    public string StatusName => Status.ToString().ToLowerInvariant();
}

/// <summary>The state of every EEG channel.</summary>
internal sealed record QualityReport(IReadOnlyList<ChannelQuality> Channels)
{
    public IEnumerable<ChannelQuality> Bad => Channels.Where(channel => channel.Status != ChannelStatus.Ok);

    public bool IsOk => Channels.Count > 0 && !Bad.Any();

    /// <summary>
    /// Adds the channels that the decoder does without. It knows the model, so it may be the stricter.
    /// </summary>
    /// <param name="faultOf">Takes a channel's index.</param>
    public QualityReport WithDecoderFaults(Func<int, ChannelFault> faultOf)
    {
        return new QualityReport([.. Channels.Select(Merge)]);

        ChannelQuality Merge(ChannelQuality channel)
        {
            ChannelFault fault = faultOf(channel.Index);
            if (channel.Status != ChannelStatus.Ok || fault is ChannelFault.None or ChannelFault.Dropped)
            {
                return channel;
            }

            ChannelStatus status = fault == ChannelFault.Flat ? ChannelStatus.Flat : ChannelStatus.Noisy;
            return channel with { Status = status, Reason = "the decoder does without it: reseat the electrode" };
        }
    }

    /// <summary>Such as "2 of 32 channels are bad: C3 flat, T7 noisy".</summary>
    public string Summary
    {
        get
        {
            if (Channels.Count == 0)
            {
                return "No channel holds EEG";
            }

            if (IsOk)
            {
                return $"All {Channels.Count} channels are good";
            }

            string[] faults = [.. Bad.Select(channel => $"{channel.Name} {channel.StatusName}")];
            return $"{faults.Length} of {Channels.Count} channels are bad: {Phrases.Some(faults, 6)}";
        }
    }
}
