namespace Bci.Core;

/// <summary>A stored signal with its events, read once from start to end.</summary>
public interface IRecording : IDisposable
{
    /// <summary>What messages call it, usually its path.</summary>
    string Name { get; }

    /// <summary>The file format, such as "EDF+".</summary>
    string Format { get; }

    SignalInfo Signal { get; }

    long SampleCount { get; }

    /// <summary>In order of their samples.</summary>
    IReadOnlyList<Marker> Markers { get; }

    /// <summary>What was odd about the file, and what was done about it.</summary>
    IReadOnlyList<string> Warnings { get; }

    /// <summary>Fills <paramref name="block"/> with the next whole samples: [sample, channel], µV.</summary>
    /// <returns>The number of samples read; fewer than fit only at the end.</returns>
    int Read(Span<float> block);
}
