using Bci.Formats.Streams;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>A connection to one run of a marker stream, which knows at once when its sender has hung up.</summary>
/// <remarks>
/// It takes two inlets. One without liblsl's recovery reports the loss, but then withholds the events that it has
/// queued. One with recovery keeps those, but reports nothing; it is closed long before it would recover.
/// </remarks>
internal sealed class MarkerConnection
{
    private const double OpenSeconds = 2;

    private readonly LslInlet _events;
    private readonly LslInlet _probe;
    private readonly LslStream _listed;
    private readonly MarkerFilter _filter;

    private MarkerConnection(LslInlet events, LslInlet probe, LslStream listed)
    {
        _events = events;
        _probe = probe;
        _listed = listed;
        _filter = new MarkerFilter(events.Stream.Header);
    }

    public LslStream Stream => _events.Stream;

    /// <inheritdoc cref="LslStream.AnsweredSeconds"/>
    public double AnsweredSeconds => _listed.AnsweredSeconds;

    /// <summary>When the last event was pulled.</summary>
    public double LastEventSeconds { get; private set; }

    /// <returns>Null if the stream does not answer.</returns>
    public static MarkerConnection? Open(LslStream stream, InletCloser closer)
    {
        // The events first, because a sender may start as soon as it has a consumer.
        if (LslInlet.Open(stream, OpenSeconds, recover: true) is not { } events)
        {
            return null;
        }

        if (LslInlet.OpenProbe(stream, OpenSeconds) is not { } probe)
        {
            closer.Close(events);
            return null;
        }

        return new MarkerConnection(events, probe, stream);
    }

    /// <summary>May be called while another thread pulls.</summary>
    public bool IsLost() => _probe.DrainAndCheckLost();

    /// <summary>
    /// Connects anew. An outlet that is destroyed while its program runs on often leaves its old connections open.
    /// </summary>
    public bool StillAnswers(InletCloser closer)
    {
        if (LslInlet.OpenProbe(_listed, OpenSeconds) is not { } probe)
        {
            return false;
        }

        closer.Close(probe);
        return true;
    }

    public bool TryPull(out string label, out double seconds)
    {
        while (_events.TryPullTexts(out string[] texts, out seconds))
        {
            // Further channels hold details of the same event.
            if (_filter.LabelsOf(texts, seconds) is [string first, ..])
            {
                label = first;
                LastEventSeconds = Clock.NowSeconds;
                return true;
            }
        }

        label = "";
        return false;
    }

    public void Close(InletCloser closer)
    {
        closer.Close(_events);
        closer.Close(_probe);
    }
}
