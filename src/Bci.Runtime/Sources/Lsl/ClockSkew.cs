namespace Bci.Runtime.Sources.Lsl;

/// <summary>
/// Follows the offset of a sender whose stamps are not on the LSL clock, from when its samples arrive.
/// </summary>
/// <param name="name">What messages call the stream.</param>
internal sealed class ClockSkew(string name, ISignalSink sink)
{
    // A smaller offset is taken for transport delay.
    private const double ForeignSeconds = 2;
    private const double UnixTimeSeconds = 1e9;

    // How fast the two clocks may drift apart, in seconds per second.
    private const double MostDrift = 1e-3;

    private bool _isMeasured;

    /// <summary>This machine's clock minus the sender's; null if the sender is on the LSL clock.</summary>
    public double? Seconds { get; private set; }

    /// <summary>After a gap the sender may be on another clock.</summary>
    public void Restart() => _isMeasured = false;

    public void Update(double stamp, double nowSeconds, double secondsSinceUpdate)
    {
        double skew = nowSeconds - stamp;
        if (!_isMeasured)
        {
            Measure(skew);
        }
        else if (Seconds is { } known)
        {
            // Transport only adds delay, so the smallest offset is the best estimate.
            Seconds = Math.Min(skew, known + (MostDrift * secondsSinceUpdate));
        }
    }

    private void Measure(double skew)
    {
        bool isForeign = Math.Abs(skew) > ForeignSeconds;
        if (isForeign && Seconds is null)
        {
            string hint = skew < -UnixTimeSeconds ? " (Unix time)" : "";
            sink.Tell(
                $"{name} has timestamps {Math.Abs(skew):F0} s off the LSL clock{hint}, "
                    + "so cues are aligned by when the signal arrives."
            );
        }

        Seconds = isForeign ? skew : null;
        _isMeasured = true;
    }
}
