namespace Bci.Runtime.Pipeline;

/// <summary>
/// Milliseconds from the arrival of the sample that completes a hop to the hand-over of its decision; NaN without
/// decisions.
/// </summary>
public readonly record struct LatencySummary(double P50, double P99, double Max);
