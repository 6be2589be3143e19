namespace Bci.Formats;

/// <summary>Bounds far above real use, so that a damaged header is refused before it costs time or memory.</summary>
internal static class Limits
{
    public const int Channels = 4096;
    public const double LowestRateHz = 0.001;
    public const double HighestRateHz = 1_000_000;
    public const int Events = 1_000_000;
    public const int Streams = 1024;
    public const int Nesting = 32;

    /// <summary>For a header, a settings file, a line of text or one event's label.</summary>
    public const int HeaderBytes = 16 << 20;

    /// <summary>For an EDF or GDF record, and for a file of events.</summary>
    public const int RecordBytes = 64 << 20;
}
