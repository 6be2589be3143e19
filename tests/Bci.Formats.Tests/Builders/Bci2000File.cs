using static Bci.Formats.Tests.Builders.Bytes;

namespace Bci.Formats.Tests.Builders;

internal static class Bci2000File
{
    /// <summary>
    /// Channel 1 stores the sample's index and channel 2 its negative. TargetCode straddles two bytes of the state
    /// vector.
    /// </summary>
    public static byte[] Build(string format, int samples, Func<int, int> targetCode)
    {
        string first =
            format == "old"
                ? "HeaderLen=  #### SourceCh= 2 StatevectorLen= 4"
                : $"BCI2000V= 1.1 HeaderLen= #### SourceCh= 2 StatevectorLen= 4 DataFormat= {format}";
        string header = string.Join(
            "\r\n",
            first,
            "[ State Vector Definition ] ",
            "Running 1 0 0 0",
            "TargetCode 4 0 0 6",
            "Joystick 16 0 2 0",
            "[ Parameter Definition ] ",
            "Source:Signal%20Properties int SamplingRate= 160Hz 256Hz 1 % // sample rate",
            "Source list ChannelNames= 2 C3 EEG%20C4 % % % // names",
            "Source floatlist SourceChGain= { a b } 0.5 0.002mV 0.003 % % // gain",
            "Source floatlist SourceChOffset= 2 10 0 0 % % // offset",
            "",
            ""
        );
        object Stored(int value) =>
            format switch
            {
                "float32" => (object)(float)value,
                "int32" => value,
                _ => (short)value,
            };
        return Of(
            header.Replace("####", $"{header.Length, 4}", StringComparison.Ordinal),
            Enumerable
                .Range(0, samples)
                .Select(n => Of(Stored(n), Stored(-n), (ushort)(1 | (targetCode(n) << 6)), (ushort)n))
        );
    }
}
