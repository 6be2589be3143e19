using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Gdf;

/// <summary>
/// Reads GDF 1 and 2 (Schlögl 2006, arXiv:cs/0608052), the format of BioSig and the BCI Competitions.
/// </summary>
internal static class GdfReader
{
    private const int BlockBytes = GdfChannelHeader.BlockBytes;

    public static RawRecording Read(ReadContext context)
    {
        InputFile file = context.Open(context.Path);
        double version = ReadVersion(file, context);
        bool isVersion2 = version >= 1.9;
        int count = context.RequireChannelCount(isVersion2 ? file.Number<ushort>(252) : file.Number<uint>(252));
        long headerBytes = isVersion2 ? file.Number<ushort>(184) * (long)BlockBytes : file.Number<long>(184);
        if (headerBytes < BlockBytes * (count + 1) || headerBytes > Math.Min(file.Length, Limits.HeaderBytes))
        {
            throw context.Refuse(
                $"its header states a length of {headerBytes} bytes for {count} channels in a file of "
                    + $"{file.Length}. It is cut short or damaged; copy it again."
            );
        }

        List<RawChannel> channels = [];
        List<RecordField> fields = [];
        List<double> digitalMinima = [];
        long bytes = 0;
        for (int c = 0; c < count; c++)
        {
            var header = new GdfChannelHeader(file, c, count, isVersion2);

            // A channel without samples in the records keeps its few values in the event table.
            if (header.Samples > 0)
            {
                SampleType type = TypeOf(header.TypeCode, context);
                channels.Add(header.Describe(context));
                digitalMinima.Add(header.DigitalMin);
                fields.Add(new RecordField((int)bytes, (int)header.Samples, type));
                bytes = RecordSource.RequireRecordBytes(context, bytes + (header.Samples * type.Bytes()));
            }
        }

        // Events follow the last record, so the stated count holds wherever the file is long enough for it.
        int recordBytes = RecordSource.RequireRecordBytes(context, bytes);
        long stated = file.Number<long>(236);
        long dataBytes = file.Length - headerBytes;
        bool whole = stated >= 0 && stated <= dataBytes / recordBytes;
        long records = whole ? stated : RecordSource.CountRecords(context, stated, dataBytes, recordBytes);
        var source = new RecordSource(file, headerBytes, recordBytes, records, [.. fields]);
        double rateHz = context.RequireRate(Numbers.SnapRate(source.RecordSamples / RecordSeconds(file, version)));
        source.WarnOfMixedRates(context, [.. channels], rateHz);
        if (whole)
        {
            string[] userLabels = GdfEvents.UserLabels(file, BlockBytes * (count + 1), headerBytes);
            GdfEvents.Read(file, headerBytes + (records * recordBytes), version, rateHz, userLabels, context);
        }
        else
        {
            context.Warn("The events, which GDF keeps at the end of the file, are lost.");
        }

        return new RawRecording("GDF", rateHz, [.. channels], new MissingInstants(source, [.. digitalMinima]));
    }

    private static double ReadVersion(InputFile file, ReadContext context)
    {
        bool hasHeader = file.StartsWith("GDF "u8) && file.Length >= BlockBytes;
        if (!hasHeader || Numbers.Finite(TextFile.Field(file.View(4, 4))) is not { } version)
        {
            throw context.Refuse(
                "it does not begin with a GDF header. It is damaged or of another format; copy or export it again."
            );
        }

        if (version >= 3)
        {
            throw context.Refuse($"it is GDF {version}, and versions 1 and 2 are read. Save it as GDF 2.");
        }

        return version;
    }

    private static double RecordSeconds(InputFile file, double version)
    {
        // Version 2.21 made it one double. Some writers kept the fraction, whose bytes make an absurdly small one.
        double single = file.Number<double>(244);
        return version >= 2.21 && single > 1e-9 ? single : (double)file.Number<uint>(244) / file.Number<uint>(248);
    }

    private static SampleType TypeOf(uint code, ReadContext context) =>
        code switch
        {
            1 => SampleType.Int8,
            2 => SampleType.UInt8,
            3 => SampleType.Int16,
            4 => SampleType.UInt16,
            5 => SampleType.Int32,
            6 => SampleType.UInt32,
            7 => SampleType.Int64,
            8 => SampleType.UInt64,
            16 => SampleType.Float32,
            17 => SampleType.Float64,
            279 => SampleType.Int24,
            535 => SampleType.UInt24,
            _ => throw context.Refuse(
                $"a channel has the data type {code}, which is not read. Save it with 16-bit, 32-bit or float samples."
            ),
        };

    /// <summary>
    /// GDF stores a missing sample as the digital minimum. One channel there is clipped; all of them at once are
    /// missing.
    /// </summary>
    private sealed class MissingInstants(ISampleSource stored, double[] digitalMinima) : ISampleSource
    {
        public long SampleCount => stored.SampleCount;

        public void Read(long first, Span<float> block, RawChannel?[] channels)
        {
            stored.Read(first, block, channels);
            for (; !block.IsEmpty; block = block[channels.Length..])
            {
                if (IsMissing(block, channels))
                {
                    block[..channels.Length].Fill(float.NaN);
                }
            }
        }

        private bool IsMissing(ReadOnlySpan<float> instant, RawChannel?[] channels)
        {
            bool anyAtMinimum = false;
            for (int c = 0; c < channels.Length; c++)
            {
                if (channels[c] is { Kind: not (ChannelKind.Trigger or ChannelKind.Other) } channel)
                {
                    // Multiplying by the gain turns the comparison round where the gain is negative.
                    float minimum = (float)((digitalMinima[c] * channel.Gain) + channel.Offset);
                    if ((instant[c] - minimum) * channel.Gain > 0)
                    {
                        return false;
                    }

                    anyAtMinimum = true;
                }
            }

            return anyAtMinimum;
        }
    }
}
