using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Edf;

/// <summary>Reads the time-stamped annotation lists of EDF+, and maps their seconds to samples across the gaps of EDF+D.</summary>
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
        for (bytes = bytes.Trim((byte)0); !bytes.IsEmpty; keepsTime = false)
        {
            int end = bytes.IndexOf((byte)0) is >= 0 and var zero ? zero : bytes.Length;
            ReadOnlySpan<byte> list = bytes[..end];
            bytes = bytes[end..].TrimStart((byte)0);
            int stampEnd = list.IndexOf(EndOfText);
            string[] stamp = stampEnd is > 0 and < 100
                ? TextFile.Decode(list[..stampEnd]).Split((char)BeforeDuration)
                : [""];
            if (Numbers.Finite(stamp[0]) is not { } onset)
            {
                context.Warn("Some annotations are damaged and are left out.");
                continue;
            }

            ReadOnlySpan<byte> texts = list[(stampEnd + 1)..];
            if (keepsTime && texts is [] or [EndOfText, ..])
            {
                StartRecord(record * recordSamples, onset);
            }

            foreach (Range text in texts.Split(EndOfText))
            {
                if (!texts[text].IsEmpty)
                {
                    context.RequireEventCount(_events.Count + 1);
                    _events.Add(
                        (
                            onset,
                            stamp.Length > 1 ? Numbers.Finite(stamp[1]) ?? 0 : 0,
                            ControlPictures.Decode(TextFile.Decode(texts[text]))
                        )
                    );
                }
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
            int found = _startSeconds.BinarySearch(onset + (0.5 / rateHz)),
                stretch = Math.Max(0, found >= 0 ? found : ~found - 1);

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
            context.Warn(
                $"The recording has gaps in time ({_startSeconds.Count - 1}), each marked '{Marker.GapLabel}'.{(lost > 0 ? $" Events inside them are left out ({lost})." : "")}"
            );
        }
    }

    private void StartRecord(long sample, double seconds)
    {
        if (_startSeconds.Count > 0)
        {
            // Some writers leave EDF+C in the header of a file with gaps, and others round their stamps, so only a clear jump counts there.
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
