namespace Bci.Formats;

/// <summary>What a file cannot say for itself, or says wrongly.</summary>
public sealed record ReadOptions
{
    /// <summary>The unit that the stored voltages really have (V, mV, uV or nV), whatever the file states.</summary>
    public string? Unit { get; init; }

    /// <summary>
    /// A cap layout's name, a .bvef file or a list of sites with commas, which names the EEG channels in order, or all.
    /// </summary>
    public string? Cap { get; init; }

    /// <summary>A device profile's name or path; null picks one by the name of an XDF stream.</summary>
    public string? Device { get; init; }

    /// <summary>
    /// Set where the cap is meant for another signal too: a file that names its sites then keeps them.
    /// </summary>
    internal bool KeepsSites { get; init; }

    /// <summary>A file of events or class labels kept apart from the signal.</summary>
    public string? EventsPath { get; init; }

    /// <summary>The name or number of the stream to read from an XDF file, or the phase of an OpenBMI file.</summary>
    public string? Stream { get; init; }

    /// <summary>In a MATLAB file: the variable of the signal and, after a comma, that of its classes.</summary>
    public string? Variables { get; init; }

    /// <summary>The dimensions of that signal in their order, such as "trial,channel,time".</summary>
    public string? Axes { get; init; }

    /// <summary>In a MATLAB file: how long after each trial's start its cue comes.</summary>
    public double? CueSeconds { get; init; }

    /// <summary>
    /// The sampling rate of a text file or a MATLAB array, in place of what its header or time column gives.
    /// </summary>
    public double? SampleRateHz { get; init; }

    /// <summary>Ends the scan of a long file with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The flags, as the command line spells them, that were given and that a format has not used.</summary>
    internal IEnumerable<string> Unused(FormatOptions used)
    {
        (FormatOptions Option, string Flag, object? Value)[] all =
        [
            (FormatOptions.Stream, "--stream", Stream),
            (FormatOptions.Variables, "--variables", Variables),
            (FormatOptions.Axes, "--axes", Axes),
            (FormatOptions.CueSeconds, "--cue-at", CueSeconds),
        ];
        return all.Where(one => one.Value is not null && !used.HasFlag(one.Option)).Select(one => one.Flag);
    }
}
