using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Formats.Reading;

/// <summary>Where one channel's samples lie in each record.</summary>
internal sealed record RecordField(int StartByte, int Samples, SampleType Type);

/// <summary>
/// The data of EDF, BDF and GDF: records of equal length, each holding a stretch of every channel in turn.
/// </summary>
/// <remarks>
/// Slower channels are raised to the rate of the fastest: triggers are held, others pass through a Catmull-Rom spline.
/// </remarks>
internal sealed class RecordSource(
    InputFile file,
    long startByte,
    int recordBytes,
    long recordCount,
    RecordField[] fields
) : ISampleSource
{
    private const int WindowBytes = 1 << 18;
    private const int TileValues = 1 << 12; // The part of the block being filled stays in the first-level cache.
    private readonly int _recordSamples = fields.Max(field => field.Samples);
    private readonly bool _mixedRates = Array.Exists(fields, field => field.Samples != fields[0].Samples);
    private readonly bool _smallIntegers = Array.TrueForAll(fields, field => IntegerScaler.Takes(field.Type));
    private readonly bool _evenShorts = ShortTransposer.IsSupported && AreEvenShorts(fields);

    private IntegerScaler? _scaler;

    public long SampleCount => (recordCount * _recordSamples) - PaddingSamples;

    /// <summary>Samples that only fill up the last record.</summary>
    public long PaddingSamples { get; set; }

    public int RecordSamples => _recordSamples;

    /// <summary>The number of whole records in a file, with a warning where its header states another.</summary>
    public static long CountRecords(ReadContext context, long stated, long dataBytes, int recordBytes)
    {
        long whole = dataBytes / recordBytes;
        if (stated != whole || dataBytes % recordBytes != 0)
        {
            string cause =
                stated < 0
                    ? $"The header's record count is {stated}, as after a crash"
                    : $"The header states {stated} records";
            string cut = dataBytes % recordBytes == 0 ? "" : " and is cut inside the next";
            context.Warn($"{cause}; the file holds {whole} whole records{cut}. The whole records are read.");
        }

        return whole;
    }

    public static int RequireRecordBytes(ReadContext context, long bytes) =>
        bytes is > 0 and <= Limits.RecordBytes
            ? (int)bytes
            : throw context.Refuse(
                $"its header states records of {bytes} bytes, where 1 to {Limits.RecordBytes} are possible. "
                    + "The header is damaged; export the recording again."
            );

    public void WarnOfMixedRates(ReadContext context, RawChannel[] channels, double rateHz)
    {
        if (_mixedRates)
        {
            IEnumerable<string> slow = fields
                .Zip(channels)
                .Where(pair => pair.First.Samples < _recordSamples)
                .Select(pair => $"{pair.Second.Name} ({rateHz * pair.First.Samples / _recordSamples:G6} Hz)");
            context.Warn(
                $"Channels have different rates. These are interpolated to {rateHz:G6} Hz: {Text.Phrases.Some(slow)}."
            );
        }
    }

    public void Read(long first, Span<float> block, RawChannel?[] channels)
    {
        if (!_smallIntegers || _recordSamples == 1 || channels.Contains(null))
        {
            _scaler = null;
        }
        else if (_scaler?.Channels != channels)
        {
            _scaler = new IntegerScaler(channels);
        }

        int stride = fields.Length;
        int windowRecords = Math.Max(1, WindowBytes / recordBytes);
        int margin = _mixedRates ? 2 : 0;
        while (!block.IsEmpty)
        {
            (long record, long within) = Math.DivRem(first, _recordSamples);
            long windowStart = record - (record % windowRecords);
            long windowEnd = Math.Min(recordCount, windowStart + windowRecords);
            long loadedStart = Math.Max(0, windowStart - margin);
            long loadedEnd = Math.Min(recordCount, windowEnd + margin);
            ReadOnlySpan<byte> records = file.View(
                startByte + (loadedStart * recordBytes),
                (int)((loadedEnd - loadedStart) * recordBytes)
            );

            // With one sample in a record, a channel's run steps from record to record.
            long run = _recordSamples == 1 ? windowEnd - record : _recordSamples - within;
            int count = (int)Math.Min(run, Math.Min(block.Length / stride, Math.Max(16, TileValues / stride)));
            FillTile(records, first - (loadedStart * _recordSamples), block[..(count * stride)], channels);
            first += count;
            block = block[(count * stride)..];
        }
    }

    /// <summary>Whether all channels have as many 16-bit samples, and follow each other without a gap.</summary>
    private static bool AreEvenShorts(RecordField[] fields)
    {
        RecordField first = fields[0];
        for (int c = 0; c < fields.Length; c++)
        {
            if (
                fields[c] != new RecordField(first.StartByte + (2 * c * first.Samples), first.Samples, SampleType.Int16)
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="first">Counted from the start of <paramref name="records"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillTile(ReadOnlySpan<byte> records, long first, Span<float> tile, RawChannel?[] channels)
    {
        (int record, int within) = Math.DivRem((int)first, _recordSamples);
        int stride = fields.Length;
        int count = tile.Length / stride;
        for (int c = 0; c < stride; c++)
        {
            RecordField field = fields[c];
            if (channels[c] is not { } channel || field.Samples < _recordSamples)
            {
                continue;
            }

            int start = (record * recordBytes) + field.StartByte + (within * field.Type.Bytes());
            ReadOnlySpan<byte> stored = records[start..];
            Span<int> integers = MemoryMarshal.Cast<float, int>(tile[c..]);
            bool fillsSquare = c + ShortTransposer.Side <= stride && count >= ShortTransposer.Side;
            if (_scaler is null)
            {
                int storedStride = _recordSamples == 1 ? recordBytes : field.Type.Bytes();
                field.Type.Decode(channel, stored, storedStride, tile[c..], stride, count);
            }
            else if (_evenShorts && fillsSquare)
            {
                ShortTransposer.Spread(
                    MemoryMarshal.Cast<byte, short>(stored),
                    _recordSamples,
                    integers,
                    stride,
                    count
                );
                c += ShortTransposer.Side - 1;
            }
            else
            {
                IntegerScaler.Spread(field.Type, stored, integers, stride, count);
            }
        }

        _scaler?.Scale(tile);
        for (int c = 0; c < stride && _mixedRates; c++)
        {
            if (channels[c] is { } channel && fields[c].Samples < _recordSamples)
            {
                Interpolate(fields[c], channel, records, first, tile[c..], count);
            }
        }
    }

    private void Interpolate(
        RecordField field,
        RawChannel channel,
        ReadOnlySpan<byte> records,
        long first,
        Span<float> values,
        int count
    )
    {
        long last = ((long)(records.Length / recordBytes) * field.Samples) - 1;
        long loaded = -1;
        Span<float> near = stackalloc float[4];
        for (int i = 0; i < count; i++)
        {
            (long before, long remainder) = Math.DivRem((first + i) * field.Samples, _recordSamples);
            for (int k = 0; k < near.Length && before != loaded; k++)
            {
                (long record, long within) = Math.DivRem(Math.Clamp(before - 1 + k, 0, last), field.Samples);
                field.Type.Decode(
                    channel,
                    records[(int)((record * recordBytes) + field.StartByte + (within * field.Type.Bytes()))..],
                    0,
                    near[k..],
                    0,
                    1
                );
            }

            loaded = before;
            bool holds = remainder == 0 || channel.Kind == ChannelKind.Trigger;
            values[i * fields.Length] = holds ? near[1] : CatmullRom(near, (double)remainder / _recordSamples);
        }
    }

    /// <summary>
    /// The spline through four evenly spaced points, a fraction t of the way from the second to the third.
    /// </summary>
    private static float CatmullRom(ReadOnlySpan<float> points, double t)
    {
        double a = points[0];
        double b = points[1];
        double c = points[2];
        double d = points[3];
        double cubic = (3 * (b - c)) + d - a;
        double quadratic = (2 * a) - (5 * b) + (4 * c) - d;
        double linear = c - a;
        return (float)(b + (0.5 * t * (linear + (t * (quadratic + (t * cubic))))));
    }
}
