using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Bci.Core;
using Bci.Formats.Text;
using Bci.Formats.Writing;

namespace Bci.Formats.Edf;

/// <summary>
/// Writes EDF+C or BDF+C. A first pass finds each channel's range, so that no value is clipped and no bit is wasted.
/// </summary>
internal static class EdfWriter
{
    private const double NotableStepMicrovolts = 0.5;

    public static void Write(WriteContext context, bool isBdf)
    {
        context.WarnOfLostKinds(isBdf ? "BDF" : "EDF");
        IRecording recording = context.Recording;
        IReadOnlyList<ChannelInfo> channels = recording.Signal.Channels;
        int width = isBdf ? 3 : 2;
        Stream output = context.Create(context.Path);
        var records = new EdfRecords(recording, width);
        (EdfScale[] scales, bool[] missing) = Measure(context, context.FromStart(), isBdf);
        output.Write(Header(channels, scales, missing, records, isBdf));
        int signalBytes = channels.Count * records.Samples * width;
        byte[] record = new byte[signalBytes + (records.AnnotationSamples * width)];
        long written = 0;
        foreach (ArraySegment<float> block in context.Blocks(context.FromStart(), records.Samples, from: 0.3))
        {
            for (int c = 0; c < channels.Count; c++)
            {
                Encode(
                    block.AsSpan(c),
                    channels.Count,
                    scales[c],
                    record.AsSpan(c * records.Samples * width),
                    records.Samples,
                    width
                );
            }

            records.Annotate(written, record.AsSpan(signalBytes));
            written++;
            output.Write(record);
        }

        WarnOfLosses(context, scales, missing, records, isBdf);
    }

    /// <summary>A short last block is filled up with its last value, which leaves no step in the signal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Encode(
        ReadOnlySpan<float> values,
        int stride,
        EdfScale scale,
        Span<byte> bytes,
        int count,
        int width
    )
    {
        int digital = 0;
        for (int i = 0; i < count; i++)
        {
            // Four bytes are written, of which the next value, or the annotations, overwrite those that are too many.
            digital = i * stride < values.Length ? scale.Digital(values[i * stride]) : digital;
            MemoryMarshal.Write(bytes[(i * width)..], digital);
        }
    }

    private static (EdfScale[] Scales, bool[] Missing) Measure(WriteContext context, IRecording source, bool isBdf)
    {
        int count = source.Signal.Channels.Count;
        float[] lowest = [.. Enumerable.Repeat(float.MaxValue, count)];
        float[] highest = [.. Enumerable.Repeat(float.MinValue, count)];
        bool[] missing = new bool[count];
        foreach (ArraySegment<float> block in context.Blocks(source, to: 0.3))
        {
            for (ReadOnlySpan<float> rest = block; !rest.IsEmpty; rest = rest[count..])
            {
                for (int c = 0; c < count; c++)
                {
                    float value = rest[c];

                    // The usual case, and false for NaN.
                    if (value >= lowest[c] && value <= highest[c])
                    {
                        continue;
                    }

                    if (float.IsFinite(value))
                    {
                        lowest[c] = Math.Min(lowest[c], value);
                        highest[c] = Math.Max(highest[c], value);
                    }
                    else
                    {
                        missing[c] = true;
                    }
                }
            }
        }

        EdfScale[] scales =
        [
            .. source.Signal.Channels.Select(
                (channel, c) => EdfScale.Fit(channel.Kind, lowest[c], highest[c], missing[c], isBdf)
            ),
        ];
        string[] clipped =
        [
            .. source
                .Signal.Channels.Where(
                    (_, c) => lowest[c] < scales[c].PhysicalMin - 1 || highest[c] > scales[c].PhysicalMax + 1
                )
                .Select(channel => channel.Name),
        ];
        context.WarnAbout(clipped, "The header cannot state values beyond ±9999999, so these channels are clipped");
        return (scales, missing);
    }

    private static byte[] Header(
        IReadOnlyList<ChannelInfo> channels,
        EdfScale[] scales,
        bool[] missing,
        EdfRecords records,
        bool isBdf
    )
    {
        string family = isBdf ? "BDF" : "EDF";
        int top = isBdf ? (1 << 23) - 1 : short.MaxValue;
        EdfSignal[] signals =
        [
            .. channels.Select((channel, c) => Describe(channel, scales[c], missing[c], records.Samples)),
            new($"{family} Annotations", "", "", -1, 1, -top - 1, top, records.AnnotationSamples, ""),
        ];

        // The patient and the date are given as unknown, in the form that EDF+ has for that.
        var header = new StringBuilder();
        Add(8, isBdf ? "\u00FFBIOSEMI" : "0");
        Add(80, "X X X X", $"Startdate X X X {EdfHeader.Equipment}");
        Add(8, "01.01.85", "00.00.00", EdfScale.Text(EdfHeader.BlockBytes * (signals.Length + 1)));
        Add(44, $"{family}+C");
        Add(8, EdfScale.Text(records.Count), EdfScale.Text(records.Seconds));
        Add(4, EdfScale.Text(signals.Length));
        Add(16, signals.Select(signal => signal.Label));
        Add(80, signals.Select(signal => signal.Transducer));
        Add(8, signals.Select(signal => signal.Unit));
        Add(8, signals.Select(signal => EdfScale.Text(signal.PhysicalMin)));
        Add(8, signals.Select(signal => EdfScale.Text(signal.PhysicalMax)));
        Add(8, signals.Select(signal => EdfScale.Text(signal.DigitalMin)));
        Add(8, signals.Select(signal => EdfScale.Text(signal.DigitalMax)));

        Add(80, signals.Select(_ => ""));
        Add(8, signals.Select(signal => EdfScale.Text(signal.Samples)));
        Add(32, signals.Select(signal => signal.Reserved));
        return Encoding.Latin1.GetBytes(header.ToString());

        void Add(int width, params IEnumerable<string> fields) =>
            header.AppendJoin("", fields.Select(field => field.PadRight(width)[..width]));
    }

    private static EdfSignal Describe(ChannelInfo channel, EdfScale scale, bool anyMissing, int samples)
    {
        var signal = new EdfSignal(
            Label: Ascii(channel.Name),
            Transducer: LabelHolds(channel.Name) ? "" : EdfSignal.FullNamePrefix + Escape(channel.Name),
            Unit: Ascii(channel.Unit.Replace('µ', 'u')),
            scale.PhysicalMin,
            scale.PhysicalMax,
            scale.DigitalMin,
            scale.DigitalMax,
            samples,
            Reserved: anyMissing ? EdfSignal.MissingPrefix + EdfScale.Text(scale.DigitalMin - 1) : ""
        );

        // A channel must not be taken for the annotation signal.
        return signal.IsAnnotations ? signal with { Label = "_" + signal.Label } : signal;
    }

    private static bool LabelHolds(string name) =>
        name.Length <= 16
        && name == Ascii(name).Trim()
        && !name.EndsWith("DF Annotations", StringComparison.OrdinalIgnoreCase);

    private static string Ascii(string text) => string.Concat(text.Select(c => c is >= ' ' and <= '~' ? c : '_'));

    private static string Escape(string name) =>
        string.Concat(
            name.EnumerateRunes()
                .Select(rune =>
                    rune.Value is >= ' ' and <= '~' and not '%'
                        ? rune.ToString()
                        : Uri.EscapeDataString(rune.ToString())
                )
        );

    private static void WarnOfLosses(
        WriteContext context,
        EdfScale[] scales,
        bool[] missing,
        EdfRecords records,
        bool isBdf
    )
    {
        SignalInfo signal = context.Recording.Signal;
        context.WarnAbout(
            Names((channel, c) => channel.Kind == ChannelKind.Eeg && scales[c].Step > NotableStepMicrovolts),
            $"{(isBdf ? 24 : 16)} bits give these channels steps above {NotableStepMicrovolts} µV, "
                + "where .vhdr would keep every digit"
        );
        context.WarnAbout(
            Names((_, c) => missing[c]),
            "Missing samples are stored just below the range, where other programs will read them as values, in"
        );
        context.WarnAbout(
            Names((channel, _) => !LabelHolds(channel.Name)),
            "A label holds 16 ASCII characters, so other programs will show these names changed"
        );
        if (records.PaddingSamples > 0)
        {
            context.Warnings.Add(
                $"The last record is filled up with {records.PaddingSamples} samples, "
                    + $"marked {EdfHeader.PaddingLabel}. bci leaves them out; other programs may not."
            );
        }

        double rateHz = Numbers.SnapRate(records.Samples / records.Seconds);
        if (Math.Abs(rateHz - signal.SampleRateHz) > 1e-9 * rateHz)
        {
            context.Warnings.Add($"The header cannot state {signal.SampleRateHz} Hz exactly; it states {rateHz} Hz.");
        }

        string[] Names(Func<ChannelInfo, int, bool> affected) =>
            [.. signal.Channels.Where(affected).Select(channel => channel.Name)];
    }
}
