using System.Globalization;
using System.Text.RegularExpressions;
using Bci.Formats.Text;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>The LSL marker streams that go with a signal, joined whenever they appear.</summary>
/// <remarks>One thread updates while another pulls.</remarks>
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

    /// <summary>Before the search has ended: the marker streams that are sure to be wanted, or null if one may be yet to answer.</summary>
    public LslStream[]? Certain(LslStream[] streams, LslStream signal) =>
        _none ? []
        : Array.FindAll(streams, stream =>
            IsWanted(stream, streams, signal) && (_named is not null || BelongsTo(stream, signal))
        )
            is [_, ..] found
            ? found
        : null;

    /// <param name="signal">Null when the EEG does not come over LSL.</param>
    public void Update(LslStream[] streams, LslStream? signal, Action<string> tell)
    {
        foreach (
            LslStream stream in streams.Where(stream =>
                IsWanted(stream, streams, signal) && _inlets.All(inlet => !Continues(inlet.Stream, stream))
            )
        )
        {
            if (LslInlet.Open(stream, OpenSeconds, recover: true) is { } inlet)
            {
                Replace([.. _inlets, inlet]);
                if (_named is null && !BelongsTo(stream, signal!))
                {
                    tell(
                        $"Cues are also taken from the marker stream '{stream.Name}' on {stream.Host}. Give --markers NAME or --markers none to choose."
                    );
                }
            }
        }

        // A stream that was silent for seconds has nothing left to pull.
        foreach (LslInlet gone in _inlets.Where(inlet => streams.All(stream => !Continues(inlet.Stream, stream))))
        {
            Replace([.. _inlets.Where(inlet => inlet != gone)]);
            gone.Dispose();
            tell($"The marker stream '{gone.Stream.Name}' has gone. It is joined again when it returns.");
        }
    }

    public bool TryPull(out string label, out double seconds)
    {
        lock (_pulling)
        {
            foreach (LslInlet inlet in _inlets)
            {
                while (inlet.TryPull(out label, out seconds))
                {
                    label =
                        inlet.Stream.Format == "string"
                            ? RdaNumber().Replace(label, "")
                            : Numbers.Finite(label)?.ToString(CultureInfo.InvariantCulture) ?? label;

                    // A marker stream with a rate sends 0 between its events.
                    if (label.Length > 0 && !(label == "0" && inlet.Stream.SampleRateHz > 0))
                    {
                        return true;
                    }
                }
            }
        }

        (label, seconds) = ("", 0);
        return false;
    }

    public void Dispose() => Parallel.ForEach(_inlets, inlet => inlet.Dispose());

    /// <summary>Whether an inlet on <paramref name="joined"/> gets the events of <paramref name="found"/>. liblsl follows a restart only by the source id.</summary>
    private static bool Continues(LslStream joined, LslStream found) =>
        joined.Uid == found.Uid
        || (
            joined.SourceId.Length > 0
            && (joined.SourceId, joined.Name, joined.Format) == (found.SourceId, found.Name, found.Format)
        );

    private static bool BelongsTo(LslStream markers, LslStream signal) =>
        markers.Host == signal.Host
        && (
            (markers.SourceId.Length > 0 && markers.SourceId == signal.SourceId)
            || (
                markers.Name.StartsWith(signal.Name, StringComparison.Ordinal)
                && markers.Name[signal.Name.Length..].TrimStart('-', '_', ' ')
                    is "Markers"
                        or "markers"
                        or "DeviceTrigger"
            )
        );

    /// <summary>The BrainVision RDA connector numbers its markers: "mk7=S  1".</summary>
    [GeneratedRegex(@"^mk\d+=")]
    private static partial Regex RdaNumber();

    private bool IsWanted(LslStream stream, LslStream[] streams, LslStream? signal) =>
        _named is not null
            ? _named.Matches(stream) && !stream.IsSignal
            : !_none
                && signal is not null
                && stream.IsMarkers
                && (
                    BelongsTo(stream, signal)
                    || (
                        !stream.SourceId.StartsWith(LslOutlet.OwnPrefix, StringComparison.Ordinal)
                        && !streams.Any(other => other.IsSignal && BelongsTo(stream, other))
                    )
                );

    private void Replace(LslInlet[] inlets)
    {
        lock (_pulling)
        {
            _inlets = inlets;
        }
    }
}
