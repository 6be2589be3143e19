using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Edf;

/// <summary>
/// Reads the time-stamped annotation lists of EDF+, and maps their seconds to samples across the gaps of EDF+D.
/// </summary>
internal sealed class EdfAnnotations(ReadContext context, double rateHz, int recordSamples, bool discontinuous)
{
    public const byte EndOfText = 0x14;
    public const byte BeforeDuration = 0x15;

    private readonly List<(double Onset, double Duration, string Text)> _events = [];

    // Each stretch without a break: when it starts, and at which sample.
    private readonly List<double> _startSeconds = [];
    private readonly List<long> _startSamples = [];

    /// <param name="keepsTime">Whether these bytes begin with the start time of the record.</param>
    public void Read(ReadOnlySpan<byte> bytes, long record, bool keepsTime)
    {
        context.Options.Cancellation.ThrowIfCancellationRequested();
        bytes = bytes.Trim((byte)0);
        while (!bytes.IsEmpty)
        {
            int zero = bytes.IndexOf((byte)0);
            int end = zero >= 0 ? zero : bytes.Length;
            ReadList(bytes[..end], record, keepsTime);
            bytes = bytes[end..].TrimStart((byte)0);
            keepsTime = false;
        }
    }

    /// <summary>One list: an onset, perhaps a duration, and any number of texts.</summary>
    private void ReadList(ReadOnlySpan<byte> list, long record, bool keepsTime)
    {
        int stampEnd = list.IndexOf(EndOfText);
        string[] stamp = stampEnd is > 0 and < 100
            ? TextFile.Decode(list[..stampEnd]).Split((char)BeforeDuration)
            : [""];
        if (Numbers.Finite(stamp[0]) is not { } onset)
        {
            context.Warn("Some annotations are damaged and are left out.");
            return;
        }

        ReadOnlySpan<byte> texts = list[(stampEnd + 1)..];
        if (keepsTime && texts is [] or [EndOfText, ..])
        {
            StartRecord(record * recordSamples, onset);
        }

        double duration = Numbers.Finite(stamp.ElementAtOrDefault(1)) ?? 0;
        foreach (Range text in texts.Split(EndOfText))
        {
            if (!texts[text].IsEmpty)
            {
                context.RequireEventCount(_events.Count + 1);
                _events.Add((onset, duration, ControlPictures.Decode(TextFile.Decode(texts[text]))));
            }
        }
    }

    public void PlaceEvents()
    {
        if (_startSeconds.Count == 0)
        {
            StartRecord(0, 0);
        }

        int lost = 0;
        foreach ((double onset, double duration, string text) in _events)
        {
            int found = _startSeconds.BinarySearch(onset + (0.5 / rateHz));
            int stretch = Math.Max(0, found >= 0 ? found : ~found - 1);

            // Whole microseconds, as in MNE, so that an onset half-way between two samples goes to the same one.
            long sample =
                _startSamples[stretch] + Numbers.Round(Math.Round(onset - _startSeconds[stretch], 6) * rateHz);
            if (stretch + 1 < _startSamples.Count && sample >= _startSamples[stretch + 1])
            {
                lost++;
                continue;
            }

            context.AddMarker(sample, text, Numbers.Round(duration * rateHz));
        }

        if (_startSeconds.Count > 1)
        {
            string lostText = lost > 0 ? $" Events inside them are left out ({lost})." : "";
            context.Warn(
                $"The recording has gaps in time ({_startSeconds.Count - 1}), "
                    + $"each marked '{Marker.GapLabel}'.{lostText}"
            );
        }
    }

    private void StartRecord(long sample, double seconds)
    {
        if (_startSeconds.Count > 0)
        {
            // Some writers leave EDF+C in the header of a file with gaps, and others round their stamps, so only a
            // clear jump counts there.
            double lateSamples = ((seconds - _startSeconds[^1]) * rateHz) - (sample - _startSamples[^1]);
            if (discontinuous ? Math.Abs(lateSamples) < 0.75 : lateSamples < Math.Max(recordSamples / 2.0, rateHz / 10))
            {
                return;
            }

            context.AddMarker(sample, Marker.GapLabel);
        }

        _startSeconds.Add(seconds);
        _startSamples.Add(sample);
    }
}
