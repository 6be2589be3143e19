namespace Bci.Core.Guards;

/// <summary>A fault of the signal as a whole. There is no command while one lasts.</summary>
internal enum SignalFault
{
    None,

    /// <summary>The same samples arrive again and again.</summary>
    Frozen,

    /// <summary>Several channels, or one side of the head, are suddenly loud, as in a jaw clench.</summary>
    Muscle,

    /// <summary>Most channels are unlike their past, as when the cap is taken off.</summary>
    CapChanged,
}
