namespace Bci.Core.Guards;

internal enum ChannelFault
{
    None,

    /// <summary>Constant or missing.</summary>
    Flat,

    /// <summary>Lastingly louder than its own past, or than the rest of the cap.</summary>
    Noisy,

    /// <summary>Taken out by the operator.</summary>
    Dropped,
}
