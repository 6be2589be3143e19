using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Streams;
using Bci.Formats.Text;

namespace Bci.Formats.Xdf;

/// <summary>
/// Reads LabRecorder's XDF: one stream as the signal, and every marker stream as its events, placed by corrected time
/// stamps.
/// </summary>
internal static class XdfReader
{
    private const double NotableRateError = 0.01;

    public static RawRecording Read(ReadContext context)
    {
        InputFile file = context.OpenUnzipped(context.Path);
        Dictionary<uint, XdfStream> streams = file.StartsWith(XdfChunks.Magic)
            ? ReadHeaders(file, context)
            : throw context.Refuse("it does not begin with 'XDF:'. It is damaged or of another format; copy it again.");
        XdfStream signal = Choose([.. streams.Values], context);
        RawChannel[] channels = signal.Channels(context);
        var source = new XdfSource(file, signal, context);
        double? nominalHz = signal.RateHz > 0 ? context.RequireRate(signal.RateHz) : null;
        var timeline = new Timeline(context, nominalHz, isArrivalTime: true);
        List<(double Seconds, string Label)> events = Scan(file, streams, signal, source, timeline, context);
        timeline.Finish();
        foreach ((double seconds, string label) in events)
        {
            context.AddMarker(timeline.SampleAt(seconds), label);
        }

        if (signal.RateHz > 0 && Math.Abs((timeline.MeasuredRateHz / signal.RateHz) - 1) > NotableRateError)
        {
            context.Warn(
                $"The stream states {signal.RateHz} Hz, but its time stamps show {timeline.MeasuredRateHz:G5} Hz. "
                    + "Samples may have been lost; events are placed by their stamps."
            );
        }

        return new RawRecording("XDF", nominalHz ?? timeline.MeasuredRateHz, channels, source)
        {
            Profile = signal.Header.Profile,
            Used = FormatOptions.Stream,
        };
    }

    /// <summary>
    /// One pass over all samples. It gives the signal's stamps to the timeline and its chunks to the source.
    /// </summary>
    /// <returns>The events of the marker streams, on the recorder's clock.</returns>
    private static List<(double Seconds, string Label)> Scan(
        InputFile file,
        Dictionary<uint, XdfStream> streams,
        XdfStream signal,
        XdfSource source,
        Timeline timeline,
        ReadContext context
    )
    {
        List<(double Seconds, string Label)> events = [];
        Dictionary<uint, XdfSamples> cursors = streams
            .Values.Where(stream => stream == signal || HoldsCues(stream))
            .ToDictionary(stream => stream.Id, stream => new XdfSamples(file, stream));
        Dictionary<uint, MarkerFilter> filters = cursors.Keys.ToDictionary(
            id => id,
            id => new MarkerFilter(streams[id].Header)
        );
        foreach (XdfChunk chunk in XdfChunks.From(XdfChunks.FirstOffset, file, context))
        {
            if (chunk.Tag != XdfTag.Samples || !cursors.TryGetValue(chunk.StreamId, out XdfSamples? samples))
            {
                continue;
            }

            XdfStream stream = streams[chunk.StreamId];
            long count = 0;
            for (samples.Enter(chunk); samples.MoveNext(); count++)
            {
                double seconds = stream.Clock.Correct(samples.Stamp);
                if (stream == signal)
                {
                    timeline.Add(seconds);
                    continue;
                }

                foreach (string label in filters[stream.Id].LabelsOf(samples.Texts(), samples.Stamp))
                {
                    events.Add((seconds, label));
                }

                context.RequireEventCount(events.Count);
            }

            source.Count(chunk, stream == signal ? count : 0);
        }

        if (cursors.Values.Any(samples => samples.LostSamples))
        {
            context.Warn("A chunk holds fewer whole samples than it states. Those are read.");
        }

        return events;
    }

    private static bool HoldsCues(XdfStream stream) =>
        stream is { IsReadable: true, IsMarkers: true, ChannelCount: <= Limits.Channels, Header.IsSync: false };

    private static Dictionary<uint, XdfStream> ReadHeaders(InputFile file, ReadContext context)
    {
        Dictionary<uint, XdfStream> streams = [];
        foreach (XdfChunk chunk in XdfChunks.From(XdfChunks.FirstOffset, file, context))
        {
            long at = chunk.Start;
            long length = chunk.End - at;
            XdfStream? stream = streams.GetValueOrDefault(chunk.StreamId);
            if (chunk.Tag == XdfTag.StreamHeader && stream is null && chunk.End < file.Length)
            {
                if (length > Limits.HeaderBytes || streams.Count >= Limits.Streams)
                {
                    throw context.Refuse(
                        $"it passes the limit of {Limits.Streams} streams, or of {Limits.HeaderBytes} bytes for "
                            + "the header of one. It is damaged; copy it again."
                    );
                }

                string xml = TextFile.Decode(file.View(at, (int)length));
                streams[chunk.StreamId] = new XdfStream(chunk.StreamId, xml, context);
            }
            else if (chunk.Tag == XdfTag.ClockOffset && length >= 16)
            {
                stream?.Clock.AddOffset(file.Number<double>(at), file.Number<double>(at + 8));
            }
            else if (chunk.Tag == XdfTag.Samples && stream is not null)
            {
                stream.SampleCount += XdfChunks.TryReadLength(file, ref at, chunk.End, out long count) ? count : 0;
            }
        }

        return streams;
    }

    private static XdfStream Choose(XdfStream[] streams, ReadContext context)
    {
        string all =
            streams.Length == 0
                ? "It has no stream at all."
                : $"Its streams are {Phrases.Some(streams.Select(stream => stream.ToString()), 20)}.";
        XdfStream[] signals =
        [
            .. streams.Where(stream => stream is { IsReadable: true, Format: not null, HasSamples: true }),
        ];
        if (context.Options.Stream is { } wanted)
        {
            XdfStream[] named = Matching(signals, wanted);
            return named.Length == 1
                ? named[0]
                : throw context.Refuse(
                    $"{named.Length} streams with numeric samples match '{wanted}'. "
                        + $"{all} Give --stream with the name or number of one."
                );
        }

        XdfStream[] candidates = [.. signals.Where(stream => !stream.IsMarkers)];

        // A connector that was started twice leaves a stream of a few samples beside the real one.
        XdfStream chosen = candidates.MaxBy(stream =>
            (stream.IsEeg, stream.RateHz > 0, stream.ChannelCount * stream.SampleCount)
        )
            ?? throw context.Refuse(
                $"it holds no signal with samples. {all} Check that the amplifier's stream was recorded."
            );
        if (
            candidates.Count(stream => stream.IsEeg == chosen.IsEeg) > 1
            || (!chosen.IsEeg && Array.Exists(streams, stream => stream.IsEeg))
        )
        {
            context.Warn($"Stream {chosen} is read; --stream chooses another. {all}");
        }

        return chosen;
    }

    /// <summary>The streams of that name; if there is none, those of that number or type.</summary>
    private static XdfStream[] Matching(XdfStream[] streams, string wanted)
    {
        XdfStream[] named = [.. streams.Where(stream => IsWanted(stream.Name))];
        if (named.Length > 0)
        {
            return named;
        }

        return [.. streams.Where(stream => Numbers.Format(stream.Id) == wanted || IsWanted(stream.Type))];

        bool IsWanted(string text) => text.Equals(wanted, StringComparison.OrdinalIgnoreCase);
    }
}
