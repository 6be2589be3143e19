using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>The LSL marker streams that go with a signal, joined whenever they appear.</summary>
/// <remarks>
/// One thread updates while another pulls. The array of connections is replaced under the lock that a pull holds, so
/// one is closed only after its last pull. Opening and closing are slow, and happen outside the lock.
/// </remarks>
internal sealed class MarkerInlets : IDisposable
{
    // The events' inlet may be this far behind the probe that reports the loss.
    private const int LastEventsMs = 20;

    // A stream that is still listed this long after its connection ended has answered since.
    private const double RetryAfterSeconds = LslDirectory.ForgetAfterSeconds + 0.5;

    private readonly LslQuery? _named;
    private readonly bool _none;
    private readonly Lock _pulling = new();
    private readonly InletCloser _closer = new();
    private readonly MarkerOutages _outages;

    // The last events of closed connections, and the marks of outages.
    private readonly Queue<(string Label, double Seconds)> _pending = new();
    private readonly Dictionary<string, double> _retryAtByUid = [];
    private readonly Dictionary<string, string> _hostByName = [];
    private MarkerConnection[] _connections = [];
    private double _signalHeardSeconds;

    /// <param name="address">See <see cref="SourceOptions.Markers"/>.</param>
    public MarkerInlets(string? address)
    {
        _none = string.Equals(address, "none", StringComparison.OrdinalIgnoreCase);
        _named = address is null || _none ? null : new LslQuery(address);
        _outages = new MarkerOutages(AddPending);
    }

    /// <summary>The stream that the user named, while it is not there.</summary>
    public LslQuery? Missing => _connections.Length == 0 ? _named : null;

    /// <summary>Whether a stream that was named, or that has been joined before, is absent.</summary>
    public bool IsWaiting => Missing is not null || _outages.Any;

    public bool HasConnections => _connections.Length > 0;

    /// <summary>Refuses a name that several streams have.</summary>
    public void RequireUnique(LslStream[] streams) => _named?.Pick(streams, signal: false);

    /// <summary>
    /// Before the search has ended: the marker streams that are sure to be wanted, or null if one may be yet to answer.
    /// </summary>
    public LslStream[]? Certain(LslStream[] streams, LslStream signal)
    {
        if (_none)
        {
            return [];
        }

        LslStream[] certain = Array.FindAll(streams, stream =>
            IsWanted(stream, streams, signal) && (_named is not null || BelongsTo(stream, signal))
        );
        return certain.Length > 0 ? certain : null;
    }

    /// <summary>Closes the connections whose senders have hung up. It is cheap enough to call often.</summary>
    /// <param name="signal">Null when the EEG does not come over LSL.</param>
    /// <param name="signalHeardSeconds">When it last delivered.</param>
    public void CheckConnections(LslStream? signal, double signalHeardSeconds, Action<string> tell)
    {
        _signalHeardSeconds = signalHeardSeconds;
        foreach (MarkerConnection connection in _connections)
        {
            if (connection.IsLost())
            {
                Drop(connection, signal, lostSeconds: Clock.NowSeconds);
            }
        }

        _outages.Report(signalHeardSeconds, tell);
    }

    /// <summary>Joins the wanted streams that are new, and closes those whose machine has stopped answering.</summary>
    /// <param name="signal">Null when the EEG does not come over LSL.</param>
    public void Update(LslStream[] streams, LslStream? signal, Action<string> tell)
    {
        HashSet<string> listed = [.. streams.Select(stream => stream.Uid)];
        foreach (MarkerConnection connection in _connections)
        {
            if (!listed.Contains(connection.Stream.Uid))
            {
                Drop(connection, signal, lostSeconds: connection.AnsweredSeconds);
            }
        }

        foreach (string uid in _retryAtByUid.Keys.Except(listed).ToArray())
        {
            _retryAtByUid.Remove(uid);
        }

        foreach (LslStream stream in streams)
        {
            bool isJoined = Array.Exists(_connections, connection => connection.Stream.Uid == stream.Uid);
            bool isDue = Clock.NowSeconds >= _retryAtByUid.GetValueOrDefault(stream.Uid, double.NegativeInfinity);
            if (!isJoined && isDue && IsWanted(stream, streams, signal))
            {
                Join(stream, signal, tell);
            }
        }
    }

    public bool TryPull(out string label, out double seconds)
    {
        lock (_pulling)
        {
            if (_pending.TryDequeue(out (string Label, double Seconds) pending))
            {
                label = pending.Label;
                seconds = pending.Seconds;
                return true;
            }

            foreach (MarkerConnection connection in _connections)
            {
                if (connection.TryPull(out label, out seconds))
                {
                    return true;
                }
            }
        }

        label = "";
        seconds = 0;
        return false;
    }

    public void Dispose()
    {
        foreach (MarkerConnection connection in Interlocked.Exchange(ref _connections, []))
        {
            connection.Close(_closer);
        }

        _closer.Dispose();
    }

    /// <summary>Whether the signal's own connector sends the markers, judged by the source id or the name.</summary>
    private static bool BelongsTo(LslStream markers, LslStream signal)
    {
        if (markers.Host != signal.Host)
        {
            return false;
        }

        if (markers.SourceId.Length > 0 && markers.SourceId == signal.SourceId)
        {
            return true;
        }

        // The eego connector puts a blank before the serial in one name, and a hyphen in the other.
        if (!markers.Name.Replace(' ', '-').StartsWith(signal.Name.Replace(' ', '-'), StringComparison.Ordinal))
        {
            return false;
        }

        string suffix = markers.Name[signal.Name.Length..].TrimStart('-', '_', ' ');
        return suffix is "Markers" or "markers" or "DeviceTrigger" or "STETriggerIn" or "markersMarkers";
    }

    private bool IsWanted(LslStream stream, LslStream[] streams, LslStream? signal)
    {
        if (_named is not null)
        {
            // One channel that the user names is taken for codes, even if it claims to be a signal.
            bool isOneChannel = stream.ChannelCount == 1 && (signal is null || !stream.IsNamesakeOf(signal));
            return _named.Matches(stream) && (!stream.IsSignal || isOneChannel);
        }

        if (_none || signal is null || !stream.IsMarkers || stream.Header.IsSync)
        {
            return false;
        }

        if (BelongsTo(stream, signal))
        {
            return true;
        }

        // What belongs neither to bci nor to another amplifier is taken for a stimulus program's cues.
        return !stream.IsFromBci && !streams.Any(other => other.IsSignal && BelongsTo(stream, other));
    }

    private void Join(LslStream stream, LslStream? signal, Action<string> tell)
    {
        if (_named is not null && _hostByName.TryGetValue(stream.Name, out string? host) && host != stream.Host)
        {
            _retryAtByUid[stream.Uid] = double.PositiveInfinity;
            tell(
                $"A marker stream '{stream.Name}' has appeared on {stream.Host}. "
                    + $"It is not taken, because this run's cues come from {host}."
            );
            return;
        }

        if (MarkerConnection.Open(stream, _closer) is not { } connection)
        {
            _retryAtByUid[stream.Uid] = Clock.NowSeconds + RetryAfterSeconds;
            return;
        }

        double joinedSeconds = Clock.NowSeconds;
        DropEarlierRuns(stream, signal);
        bool hasTwin = Array.Exists(_connections, other => other.Stream.Name == stream.Name);
        _hostByName[stream.Name] = stream.Host;
        Replace([.. _connections, connection]);
        _outages.Report(_signalHeardSeconds, tell);
        bool isBack = _outages.End(stream, joinedSeconds, tell);
        if (hasTwin)
        {
            tell(
                $"A second marker stream has the name '{stream.Name}', on {stream.Host}. "
                    + "Cues are taken from both, so close the one that is not wanted."
            );
        }
        else if (!isBack && _named is null && !BelongsTo(stream, signal!))
        {
            tell(
                $"Cues are also taken from the marker stream '{stream.Name}' on {stream.Host}. "
                    + "Give --markers NAME or --markers none to choose."
            );
        }
    }

    private void DropEarlierRuns(LslStream successor, LslStream? signal)
    {
        foreach (MarkerConnection connection in _connections)
        {
            if (connection.Stream.IsNamesakeOf(successor) && !connection.StillAnswers(_closer))
            {
                Drop(connection, signal, lostSeconds: connection.AnsweredSeconds);
            }
        }
    }

    private void Drop(MarkerConnection connection, LslStream? signal, double lostSeconds)
    {
        _retryAtByUid[connection.Stream.Uid] = Clock.NowSeconds + RetryAfterSeconds;
        Thread.Sleep(LastEventsMs);
        Replace([.. _connections.Where(other => other != connection)]);
        while (connection.TryPull(out string label, out double seconds))
        {
            AddPending(label, seconds);
        }

        connection.Close(_closer);
        LslStream lost = connection.Stream;
        if (!Array.Exists(_connections, other => other.Stream.IsNamesakeOf(lost)))
        {
            // The stream was there until its last event, even if its last answer to a search is older.
            lostSeconds = Math.Max(lostSeconds, connection.LastEventSeconds);
            _outages.Begin(lost, lostSeconds, isAmplifiers: signal is not null && BelongsTo(lost, signal));
        }
    }

    private void AddPending(string label, double seconds)
    {
        lock (_pulling)
        {
            _pending.Enqueue((label, seconds));
        }
    }

    private void Replace(MarkerConnection[] connections)
    {
        lock (_pulling)
        {
            _connections = connections;
        }
    }
}
