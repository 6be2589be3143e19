namespace Bci.Runtime.Rehearsal;

/// <summary>One trial or one stretch of rest from a recording.</summary>
/// <param name="Samples">The whole recording, [sample, channel], µV, without offset and drift.</param>
/// <param name="Start">In samples, as is <paramref name="End"/>.</param>
internal sealed record Clip(float[] Samples, long Start, long End);
