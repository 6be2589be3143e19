namespace Bci.Formats;

public sealed record WriteOptions
{
    /// <summary>Replaces files that exist. The files that the recording is read from are never replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Receives the share of the samples that has been written.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Ends the work with an <see cref="OperationCanceledException"/> and leaves no file.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The recording that the written one was computed from. Its files are never replaced either.</summary>
    internal Core.IRecording? Origin { get; init; }
}
