using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>Keeps the times without a marker stream, and marks and tells them. One thread at a time.</summary>
/// <param name="mark">Takes a label and its time on <see cref="Clock"/>.</param>
internal sealed class MarkerOutages(Action<string, double> mark)
{
    public const string LostLabel = "bci:markers-lost";
    public const string BackLabel = "bci:markers-back";

    // An amplifier's markers and signal end within this time of each other when its connector closes.
    private const double TogetherSeconds = 0.5;

    private readonly List<Outage> _open = [];

    public bool Any => _open.Count > 0;

    /// <param name="isAmplifiers">Whether the signal's own connector sent the markers.</param>
    public void Begin(LslStream stream, double lostSeconds, bool isAmplifiers) =>
        _open.Add(new Outage(stream, lostSeconds, isAmplifiers));

    /// <summary>Markers that went with their signal are not reported, since the signal's gap says it all.</summary>
    /// <param name="signalHeardSeconds">When the signal last delivered.</param>
    public void Report(double signalHeardSeconds, Action<string> tell)
    {
        foreach (Outage outage in _open)
        {
            bool wentWithSignal = outage.IsAmplifiers && signalHeardSeconds < outage.LostSeconds + TogetherSeconds;
            if (!outage.IsReported && !wentWithSignal)
            {
                outage.IsReported = true;
                mark(LostLabel, outage.LostSeconds);
                tell($"The marker stream '{outage.Stream.Name}' has gone. It is joined again when it returns.");
            }
        }
    }

    /// <returns>Whether the stream ends an outage.</returns>
    public bool End(LslStream joined, double joinedSeconds, Action<string> tell)
    {
        Outage? outage = _open.Find(open => open.Stream.IsNamesakeOf(joined));
        if (outage is null)
        {
            return false;
        }

        _open.Remove(outage);
        if (outage.IsReported)
        {
            mark(BackLabel, joinedSeconds);
            tell(
                $"The marker stream '{joined.Name}' is back after {joinedSeconds - outage.LostSeconds:F1} s. "
                    + "Any cue in that time is missing; both ends of it are marked."
            );
        }

        return true;
    }

    private sealed record Outage(LslStream Stream, double LostSeconds, bool IsAmplifiers)
    {
        public bool IsReported { get; set; }
    }
}
