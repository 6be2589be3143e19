using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Edf;

internal sealed record EdfSignal(
    string Label,
    string Transducer,
    string Unit,
    double PhysicalMin,
    double PhysicalMax,
    double DigitalMin,
    double DigitalMax,
    int Samples,
    string Reserved
)
{
    /// <summary>In the transducer field, before a name that does not fit the label's 16 ASCII characters.</summary>
    public const string FullNamePrefix = "label=";

    /// <summary>In the reserved field, before the digital value that stands for a missing sample.</summary>
    public const string MissingPrefix = "missing=";

    public bool IsAnnotations => Label.ToUpperInvariant() is "EDF ANNOTATIONS" or "BDF ANNOTATIONS";
}

/// <summary>The header of EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and BioSemi's 24-bit BDF.</summary>
internal sealed record EdfHeader(
    bool IsBdf,
    string Recording,
    string Reserved,
    long StatedRecords,
    double RecordSeconds,
    EdfSignal[] Signals
)
{
    /// <summary>Ends the recording field of the files that we write.</summary>
    public const string Equipment = "Bci.Runtime";

    /// <summary>The annotation by which MNE, and we, mark samples that only fill up the last record.</summary>
    public const string PaddingLabel = "BAD_ACQ_SKIP";

    public const int BlockBytes = 256;

    public int Bytes => BlockBytes * (Signals.Length + 1);

    public SampleType Type => IsBdf ? SampleType.Int24 : SampleType.Int16;

    public bool IsDiscontinuous => Reserved is [_, 'D', 'F', '+', 'D', ..];

    public string Format => (IsBdf ? "BDF" : "EDF") + Variant;

    private string Variant =>
        Reserved switch
        {
            [_, 'D', 'F', '+', 'D', ..] => "+D",
            [_, 'D', 'F', '+', ..] => "+",
            _ => "",
        };

    public static EdfHeader Read(InputFile file, ReadContext context)
    {
        bool isBdf = file.Length >= BlockBytes && file.View(1, 7).SequenceEqual("BIOSEMI"u8);

        // The version should be 0, but Emotiv writes a date there.
        if (file.Length < BlockBytes || !(isBdf || char.IsAsciiDigit((char)file.Number<byte>(0))))
        {
            throw context.Refuse(
                "it does not begin with an EDF or BDF header. It is damaged or of another format; "
                    + "copy or export it again."
            );
        }

        int count = context.RequireChannelCount(Number(252, 4, "signal count"));
        byte[] fields = file.View(BlockBytes, BlockBytes * count).ToArray();
        var signals = new EdfSignal[count];
        for (int i = 0; i < count; i++)
        {
            signals[i] = ReadSignal(fields, i, count, context);
        }

        var header = new EdfHeader(
            isBdf,
            Text(88, 80),
            Text(192, 44),
            Numbers.Round(Numbers.Finite(Text(236, 8)) ?? -1),
            Number(244, 8, "record duration"),
            signals
        );
        if (Number(184, 8, "header length") != header.Bytes)
        {
            throw context.Refuse(
                $"its header states a length of {Text(184, 8)} bytes, but {count} signals take {header.Bytes}. "
                    + "The header is damaged; export the recording again."
            );
        }

        return header;

        string Text(int offset, int width) => TextFile.Field(file.View(offset, width));

        double Number(int offset, int width, string what) =>
            Numbers.Finite(Text(offset, width))
            ?? throw context.Refuse(
                $"its {what} reads '{Text(offset, width)}', which is not a number. "
                    + "The header is damaged; export the recording again."
            );
    }

    /// <param name="fields">
    /// Each field for all signals in turn, so a field's offset is multiplied by their count.
    /// </param>
    private static EdfSignal ReadSignal(byte[] fields, int index, int count, ReadContext context)
    {
        double samples = Number(216);
        if (!(samples is >= 0 and <= Limits.RecordBytes && double.IsInteger(samples)))
        {
            throw context.Refuse(
                $"signal {index + 1} states '{Text(216, 8)}' samples per record. "
                    + "The header is damaged; export the recording again."
            );
        }

        return new EdfSignal(
            Label: Text(0, 16),
            Transducer: Text(16, 80),
            Unit: Text(96, 8),
            PhysicalMin: Number(104),
            PhysicalMax: Number(112),
            DigitalMin: Number(120),
            DigitalMax: Number(128),
            Samples: (int)samples,
            Reserved: Text(224, 32)
        );

        string Text(int offset, int width) => TextFile.Field(fields.AsSpan((offset * count) + (index * width), width));

        double Number(int offset) => Numbers.Finite(Text(offset, 8)) ?? double.NaN;
    }
}
