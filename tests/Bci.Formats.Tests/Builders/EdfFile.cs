using static Bci.Formats.Tests.Builders.Bytes;

namespace Bci.Formats.Tests.Builders;

/// <param name="Digital">The stored value of each sample.</param>
internal sealed record EdfChannel(
    string Label,
    int Samples,
    Func<int, int> Digital,
    string Unit = "uV",
    double PhysicalMax = 32767,
    int DigitalMax = 32767
);

/// <param name="Annotations">The annotation lists of each record, with | for the byte 0x14 and ~ for 0x15.</param>
internal sealed record EdfFile(
    EdfChannel[] Channels,
    int Records,
    double Seconds = 1,
    string Reserved = "",
    Func<int, string>? Annotations = null,
    bool IsBdf = false
)
{
    public long? StatedRecords { get; init; }

    public byte[] ToBytes()
    {
        int width = IsBdf ? 3 : 2;
        EdfChannel[] all = Annotations is null ? Channels : [.. Channels, new("EDF Annotations", 60, _ => 0, "")];
        IEnumerable<byte[]> Fields(int bytes, Func<EdfChannel, object> field) =>
            all.Select(channel => Padded(field(channel), bytes));
        return Of(
            Padded(IsBdf ? "\u00FFBIOSEMI" : "0", 168),
            "01.01.2010.00.00",
            Padded(256 * (all.Length + 1), 8),
            Padded(Reserved, 44),
            Padded(StatedRecords ?? Records, 8),
            Padded(Seconds, 8),
            Padded(all.Length, 4),
            Fields(16, c => c.Label),
            Fields(80, _ => ""),
            Fields(8, c => c.Unit),
            Fields(8, c => -c.PhysicalMax),
            Fields(8, c => c.PhysicalMax),
            Fields(8, c => -c.DigitalMax),
            Fields(8, c => c.DigitalMax),
            Fields(80, _ => ""),
            Fields(8, c => c.Samples),
            Fields(32, _ => ""),
            Enumerable
                .Range(0, Records)
                .Select(record =>
                    Of(
                        Channels.SelectMany(c =>
                            Enumerable
                                .Range(record * c.Samples, c.Samples)
                                .Select(n => BitConverter.GetBytes(c.Digital(n))[..width])
                        ),
                        Annotations?.Invoke(record).Replace('|', '\x14').Replace('~', '\x15').PadRight(60 * width, '\0')
                            ?? ""
                    )
                )
        );
    }
}
