namespace Bci.Core;

/// <summary>A class that a model tells apart, and the marker that cued it in calibration.</summary>
public sealed record ClassCue(string Name, string Cue);
