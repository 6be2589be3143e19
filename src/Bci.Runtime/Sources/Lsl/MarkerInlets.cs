using System.Globalization;
using System.Text.RegularExpressions;
using Bci.Formats.Text;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>The LSL marker streams that go with a signal, joined whenever they appear.</summary>
/// <remarks>
/// One thread updates while another pulls. The array of inlets is replaced under the lock that a pull holds, so an
/// inlet is closed only after its last pull. Opening and closing are slow, and happen outside the lock.
/// </remarks>
internal sealed partial class MarkerInlets : IDisposable
{
    private const double OpenSeconds = 2;

    private readonly LslQuery? _named;
    private readonly bool _none;
    private readonly Lock _pulling = new();
    private LslInlet[] _inlets = [];

    /// <param name="address">See <see cref="SourceOptions.Markers"/>.</param>
    public MarkerInlets(string? address)
    {
        _none = string.Equals(address, "none", StringComparison.OrdinalIgnoreCase);
        _named = address is null || _none ? null : new LslQuery(address);
    }

    /// <summary>The stream that the user named, while it is not there.</summary>
    public LslQuery? Missing => _inlets.Length == 0 ? _named : null;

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

    /// <summary>Joins the wanted streams that are new, and closes the inlets of those that have gone.</summary>
    /// <param name="signal">Null when the EEG does not come over LSL.</param>
    public void Update(LslStream[] streams, LslStream? signal, Action<string> tell)
    {
        foreach (LslStream stream in streams)
        {
            if (IsWanted(stream, streams, signal) && !_inlets.Any(inlet => Continues(inlet.Stream, stream)))
            {
                Join(stream, signal, tell);
            }
        }

        foreach (LslInlet inlet in _inlets)
        {
            // A stream leaves the list only after seconds of silence, so it has nothing left to pull.
            if (!streams.Any(stream => Continues(inlet.Stream, stream)))
            {
                Replace([.. _inlets.Where(other => other != inlet)]);
                inlet.Dispose();
                tell($"The marker stream '{inlet.Stream.Name}' has gone. It is joined again when it returns.");
            }
        }
    }

    public bool TryPull(out string label, out double seconds)
    {
        lock (_pulling)
        {
            foreach (LslInlet inlet in _inlets)
            {
                while (inlet.TryPull(out string text, out seconds))
                {
                    label = LabelOf(text, inlet.Stream);

                    // A marker stream with a rate sends 0 between its events.
                    bool isFiller = label == "0" && inlet.Stream.SampleRateHz > 0;
                    if (label.Length > 0 && !isFiller)
                    {
                        return true;
                    }
                }
            }
        }

        label = "";
        seconds = 0;
        return false;
    }

    public void Dispose() => Parallel.ForEach(_inlets, inlet => inlet.Dispose());

    /// <summary>
    /// Whether an inlet on <paramref name="joined"/> gets the events of <paramref name="found"/>.
    /// liblsl follows a restart only by the source id.
    /// </summary>
    private static bool Continues(LslStream joined, LslStream found)
    {
        bool sameSource = joined.SourceId.Length > 0 && joined.SourceId == found.SourceId;
        return joined.Uid == found.Uid || (sameSource && joined.Name == found.Name && joined.Format == found.Format);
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

        if (!markers.Name.StartsWith(signal.Name, StringComparison.Ordinal))
        {
            return false;
        }

        string suffix = markers.Name[signal.Name.Length..].TrimStart('-', '_', ' ');
        return suffix is "Markers" or "markers" or "DeviceTrigger";
    }

    private static string LabelOf(string text, LslStream stream)
    {
        if (stream.Format == "string")
        {
            return RdaNumber().Replace(text, "");
        }

        return Numbers.Finite(text)?.ToString(CultureInfo.InvariantCulture) ?? text;
    }

    /// <summary>The BrainVision RDA connector numbers its markers: "mk7=S  1".</summary>
    [GeneratedRegex(@"^mk\d+=")]
    private static partial Regex RdaNumber();

    private bool IsWanted(LslStream stream, LslStream[] streams, LslStream? signal)
    {
        if (_named is not null)
        {
            return _named.Matches(stream) && !stream.IsSignal;
        }

        if (_none || signal is null || !stream.IsMarkers)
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
        if (LslInlet.Open(stream, OpenSeconds, recover: true) is not { } inlet)
        {
            return;
        }

        Replace([.. _inlets, inlet]);
        if (_named is null && !BelongsTo(stream, signal!))
        {
            tell(
                $"Cues are also taken from the marker stream '{stream.Name}' on {stream.Host}. "
                    + "Give --markers NAME or --markers none to choose."
            );
        }
    }

    private void Replace(LslInlet[] inlets)
    {
        lock (_pulling)
        {
            _inlets = inlets;
        }
    }
}
