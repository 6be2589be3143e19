using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Edf;

/// <summary>Reads EDF, EDF+C, EDF+D and their BDF twins.</summary>
internal static class EdfReader
{
    public static RawRecording Read(ReadContext context)
    {
        InputFile file = context.Open(context.Path);
        var header = EdfHeader.Read(file, context);
        int recordBytes = RecordSource.RequireRecordBytes(
            context,
            header.Signals.Sum(signal => (long)signal.Samples) * header.Type.Bytes()
        );
        (RawChannel[] channels, RecordField[] fields, RecordField[] annotations) = LayOut(header, context);
        long dataBytes = file.Length - header.Bytes;
        long records = RecordSource.CountRecords(context, header.StatedRecords, dataBytes, recordBytes);
        var source = new RecordSource(file, header.Bytes, recordBytes, records, fields);
        double rateHz = context.RequireRate(Numbers.SnapRate(source.RecordSamples / header.RecordSeconds));
        source.WarnOfMixedRates(context, channels, rateHz);
        if (annotations.Length > 0)
        {
            var reader = new EdfAnnotations(context, rateHz, source.RecordSamples, header.IsDiscontinuous);
            for (long record = 0; record < records; record++)
            {
                long recordStart = header.Bytes + (record * recordBytes);
                for (int i = 0; i < annotations.Length; i++)
                {
                    int bytes = annotations[i].Samples * annotations[i].Type.Bytes();
                    reader.Read(file.View(recordStart + annotations[i].StartByte, bytes), record, keepsTime: i == 0);
                }
            }

            reader.PlaceEvents();
        }

        if (header.Recording.EndsWith(EdfHeader.Equipment, StringComparison.Ordinal))
        {
            DropPadding(source, context.Markers);
        }

        return new RawRecording(header.Format, rateHz, channels, source);
    }

    /// <summary>Finds where each signal lies in a record, and parts the channels from the annotations.</summary>
    private static (RawChannel[] Channels, RecordField[] Fields, RecordField[] Annotations) LayOut(
        EdfHeader header,
        ReadContext context
    )
    {
        List<RawChannel> channels = [];
        List<RecordField> fields = [];
        List<RecordField> annotations = [];
        List<string> unscaled = [];
        int start = 0;
        foreach (EdfSignal signal in header.Signals.Where(signal => signal.Samples > 0))
        {
            var field = new RecordField(start, signal.Samples, header.Type);
            start += signal.Samples * header.Type.Bytes();
            if (signal.IsAnnotations)
            {
                annotations.Add(field);
                continue;
            }

            RawChannel channel = Describe(signal, unscaled);
            bool isStatusWord =
                header.IsBdf
                && channel.Kind == ChannelKind.Trigger
                && channel.Name.Equals("Status", StringComparison.OrdinalIgnoreCase);
            channels.Add(isStatusWord ? channel with { Gain = 1, Offset = 0 } : channel);
            fields.Add(isStatusWord ? field with { Type = SampleType.StatusWord } : field);
        }

        if (fields.Count == 0)
        {
            throw context.Refuse("it holds annotations but no signal. Open the recording that they belong to.");
        }

        if (unscaled.Count > 0)
        {
            context.Warn(
                $"The digital or physical range is empty for {Phrases.Some(unscaled)}. "
                    + "The stored values are given unscaled, and not as EEG."
            );
        }

        return ([.. channels], [.. fields], [.. annotations]);
    }

    /// <summary>Leaves out the samples with which our writer filled up the last record, and their marker.</summary>
    private static void DropPadding(RecordSource source, List<Marker> markers)
    {
        if (markers.Count == 0)
        {
            return;
        }

        Marker last = markers[^1];
        bool reachesEnd = last.Sample > 0 && last.Sample + last.DurationSamples == source.SampleCount;
        if (last.Label == EdfHeader.PaddingLabel && reachesEnd)
        {
            source.PaddingSamples = last.DurationSamples;
            markers.RemoveAt(markers.Count - 1);
        }
    }

    private static RawChannel Describe(EdfSignal signal, List<string> unscaled)
    {
        string name = After(signal.Transducer, EdfSignal.FullNamePrefix) is { } full
            ? Uri.UnescapeDataString(full)
            : signal.Label;
        double gain = (signal.PhysicalMax - signal.PhysicalMin) / (signal.DigitalMax - signal.DigitalMin);
        ChannelKind? kind = ChannelKinds.Guess(name) == ChannelKind.Trigger ? ChannelKind.Trigger : null;
        if (!double.IsNormal(gain))
        {
            unscaled.Add(name);
            return new RawChannel(name, "", Kind: kind ?? ChannelKind.Other);
        }

        return new RawChannel(name, signal.Unit, gain, signal.PhysicalMin - (signal.DigitalMin * gain), kind)
        {
            Missing = Numbers.Finite(After(signal.Reserved, EdfSignal.MissingPrefix)) ?? double.NaN,
        };
    }

    private static string? After(string text, string prefix) =>
        text.StartsWith(prefix, StringComparison.Ordinal) ? text[prefix.Length..] : null;
}
