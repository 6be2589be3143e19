using Bci.Formats.Channels;
using Bci.Runtime.Lsl;

namespace Bci.Cli.Tests.Connectors;

/// <summary>What an amplifier's LSL connector publishes.</summary>
/// <param name="Columns">Those of its EEG stream, in order.</param>
internal sealed record Connector(string Name, string SourceId, double RateHz, int ChunkSamples, Column[] Columns)
{
    public const int Double64 = 2;
    public const int Int16 = 5;

    public string Type { get; init; } = "EEG";

    public int Format { get; init; } = LslNative.Float32;

    /// <summary>From the time at which a chunk's last sample was measured to its stamp.</summary>
    public double StampOffsetSeconds { get; init; }

    /// <summary>Of all its streams, from the LSL clock.</summary>
    public double ClockOffsetSeconds { get; init; }

    /// <summary>Whether the sender stalls twice a second, and then catches up by one chunk a frame.</summary>
    public bool Stalls { get; init; }

    public SideStream[] SideStreams { get; init; } = [];

    /// <summary>What the user must give as --cap.</summary>
    public string? Cap { get; init; }

    /// <summary>A part of the warning that the user must get.</summary>
    public string? Warning { get; init; }
}

/// <param name="Value">What is sent for a moment.</param>
internal sealed record Column(StatedChannel Stated, Func<Moment, double> Value)
{
    public bool IsEeg { get; init; }
}

/// <summary>Another stream of the connector, or of the program that shows the cues.</summary>
/// <param name="Text">For a stream of events: what is sent for a moment, or null.</param>
internal sealed record SideStream(string Name, string SourceId, Func<Moment, string?>? Text = null)
{
    public string Type { get; init; } = "Markers";

    /// <summary>For a regular stream: what each of its channels holds.</summary>
    public Func<Moment, double>? Value { get; init; }

    public int ChannelCount { get; init; } = 1;
}

/// <summary>One sample of the world that a connector reports.</summary>
/// <param name="Eeg">[channel], µV.</param>
/// <param name="Port">The code on the trigger port: a pulse at each cue, and 0 in between.</param>
internal sealed record Moment(int Sample, double Seconds, float[] Eeg, int Port, bool PortChanged);
