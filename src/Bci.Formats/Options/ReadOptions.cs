namespace Bci.Formats;

/// <summary>What a file cannot say for itself, or says wrongly.</summary>
public sealed record ReadOptions
{
    /// <summary>The unit that the stored voltages really have (V, mV, uV or nV), whatever the file states.</summary>
    public string? Unit { get; init; }

    /// <summary>A file of events or class labels kept apart from the signal.</summary>
    public string? EventsPath { get; init; }

    /// <summary>The name or number of the stream to read from an XDF file, or the phase of an OpenBMI file.</summary>
    public string? Stream { get; init; }

    /// <summary>The sampling rate of a text file, in place of what its header or time column gives.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>Ends the scan of a long file with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }
}
