using static Bci.Formats.Tests.Builders.Bytes;

namespace Bci.Formats.Tests.Builders;

internal static class GdfFile
{
    /// <summary>
    /// Two int16 channels at 250 Hz with 0.5 mV a step, in records of five samples, and events in mode 3.
    /// </summary>
    /// <param name="events">Positions count from 1.</param>
    public static byte[] Build(
        double version,
        int samples,
        Func<int, int, short> digital,
        params (int Position, ushort Code)[] events
    )
    {
        bool second = version >= 1.9;
        static byte[] Twice(params object[] field) => Of(field, field);
        return Of(
            Padded(FormattableString.Invariant($"GDF {version:F2}"), 184),
            second ? 3L : 768L,
            new byte[44],
            (long)samples / 5,
            version >= 2.21 ? Of(0.02) : Of(5, 250),
            2,
            Padded("EEG-C3", 16),
            Padded("EOG-left", 16),
            new byte[160],
            second ? Of(new byte[12], Twice((ushort)4274)) : Twice(Padded("mV", 8)),
            Twice(-16384.0),
            Twice(16383.5),
            second ? Of(Twice(-32768.0), Twice(32767.0)) : Of(Twice(-32768L), Twice(32767L)),
            new byte[160],
            Twice(5),
            Twice(3),
            new byte[64],
            Enumerable.Range(0, samples * 2).Select(i => digital((i / 10 * 5) + (i % 5), i / 5 % 2)),
            version >= 1.94 ? Of(3 + (events.Length << 8), 250f) : Of(3 + (250 << 8), events.Length),
            events.Select(e => e.Position),
            events.Select(e => e.Code),
            new byte[2 * events.Length],
            events.Select(_ => 7)
        );
    }
}
