using Bci.Core;

namespace Bci.Runtime.Sources;

/// <summary>What a <see cref="RecordingSource"/> tells its sink before the first sample.</summary>
public sealed class Replay
{
    internal Replay(string path, IReadOnlyList<Marker> markers, bool isFlatOut)
    {
        Path = path;
        Markers = markers;
        IsFlatOut = isFlatOut;
    }

    /// <summary>The recording's name. Models that were swapped in during the live run lie beside it.</summary>
    internal string Path { get; }

    /// <summary>All of them, with those that say what happened to the decoder in the live run.</summary>
    internal IReadOnlyList<Marker> Markers { get; }

    /// <summary>Whether the samples come as fast as the decoder takes them, so that none is skipped.</summary>
    internal bool IsFlatOut { get; }
}
