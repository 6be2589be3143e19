namespace Bci.Core.Control;

/// <summary>
/// Turns an active class into single commands: after a dwell time, and again after a refractory time.
/// </summary>
internal sealed class Dwell
{
    private int _activeClass = -1;
    private bool _hasCommanded;
    private long _activeSince;
    private long _refractoryEnd;

    public long DwellSamples { get; set; }

    public long RefractorySamples { get; set; }

    /// <param name="activeClass">-1 for none.</param>
    /// <param name="mayRepeat">Whether a class that has stayed active since its command may give another.</param>
    /// <returns>The class to command now, or -1.</returns>
    public int Next(long sample, int activeClass, bool mayRepeat = true)
    {
        if (activeClass != _activeClass)
        {
            _activeClass = activeClass;
            _activeSince = sample;
            _hasCommanded = false;
        }

        long dwellStart = Math.Max(_activeSince, _refractoryEnd);
        if (activeClass < 0 || sample - dwellStart < DwellSamples || (_hasCommanded && !mayRepeat))
        {
            return -1;
        }

        _hasCommanded = true;
        _refractoryEnd = sample + RefractorySamples;
        return activeClass;
    }

    /// <summary>The dwell starts anew; the refractory time goes on.</summary>
    public void Interrupt() => _activeClass = -1;
}
