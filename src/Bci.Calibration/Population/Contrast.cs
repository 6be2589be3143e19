namespace Bci.Calibration.Population;

/// <summary>What a stored direction tells apart. The names are part of the file's format.</summary>
internal enum Contrast
{
    /// <summary>The weights of a classifier of the right hand against the left.</summary>
    RightAgainstLeft,

    /// <summary>The mean features of the right hand less those of cued rest.</summary>
    RightAgainstRest,

    /// <summary>The same, less those of all other rest, which is mostly the pauses between trials.</summary>
    RightAgainstPause,
}
