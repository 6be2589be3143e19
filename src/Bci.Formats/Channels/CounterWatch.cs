namespace Bci.Formats.Channels;

/// <summary>Finds pauses and lost samples from the jumps of a sample counter, live or in a file.</summary>
/// <remarks>
/// It learns the counter's step and where it wraps. It is believed only after it has counted evenly for some seconds,
/// since some devices skip numbers all the time. Block size never changes the result, and nothing is allocated.
/// </remarks>
internal sealed class CounterWatch(double sampleRateHz)
{
    // Less does no harm to a trial.
    private const double LeastGapSeconds = 0.1;
    private const double TrustSeconds = 3;

    // A counter above this does not wrap, so it falls only when the device starts again.
    private const float LargestWrap = 65536;

    // Beyond this a float cannot hold every whole number.
    private const float LargestExact = 1 << 24;

    private float _previous = float.NaN;
    private float _least = float.PositiveInfinity;
    private float _most = float.NegativeInfinity;
    private float _step = 1;
    private long _evenSamples;

    /// <returns>The seconds that are missing before this value: 0 for none, infinite if that is unknown.</returns>
    public double Next(float value)
    {
        if (!(Math.Abs(value) < LargestExact))
        {
            _previous = float.NaN;
            return 0;
        }

        _least = Math.Min(_least, value);
        _most = Math.Max(_most, value);
        float advance = value - _previous;
        _previous = value;
        if (advance < 0)
        {
            advance += _most > LargestWrap ? float.PositiveInfinity : _most - _least + _step;
        }

        bool isTrusted = _evenSamples >= TrustSeconds * sampleRateHz;
        if (!isTrusted && advance is 1 or 2 && advance != _step)
        {
            _step = advance;
            _evenSamples = 0;
        }

        double lostSeconds = ((advance / _step) - 1) / sampleRateHz;
        if (lostSeconds >= LeastGapSeconds)
        {
            _evenSamples = 0;
            return isTrusted ? lostSeconds : 0;
        }

        _evenSamples += advance == _step ? 1 : 0;
        return 0;
    }
}
