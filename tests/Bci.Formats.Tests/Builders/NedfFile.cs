namespace Bci.Formats.Tests.Builders;

internal static class NedfFile
{
    /// <summary>Two channels, whose steps are 1000 n and -n; and the marker 300 at sample 7.</summary>
    public static byte[] Build(int samples, bool stimulates = false)
    {
        string xml =
            "<nedf><NEDFversion>1.4</NEDFversion><NumberOfChannelsOfAccelerometer>3</NumberOfChannelsOfAccelerometer>"
            + "<EEGSettings><TotalNumberOfChannels>2</TotalNumberOfChannels><EEGSamplingRate>500</EEGSamplingRate>"
            + $"<NumberOfRecordsOfEEG>{samples}</NumberOfRecordsOfEEG>"
            + "<EEGMontage><Channel1>C3</Channel1><Channel2>C4</Channel2></EEGMontage></EEGSettings>"
            + (stimulates ? "<STIMSettings/></nedf>" : "</nedf>");
        List<byte> bytes = [.. Bytes.Of(xml.PadRight(10240, '\0'))];
        for (int n = 0; n < samples; n++)
        {
            bytes.AddRange(Enumerable.Repeat((byte)9, n % 5 == 0 ? 6 : 0));
            bytes.AddRange([.. BigEndian(1000 * n)[1..], .. BigEndian(-n)[1..]]);
            bytes.AddRange(Enumerable.Repeat((byte)9, stimulates ? 12 : 0));
            bytes.AddRange(BigEndian(n == 7 ? 300 : 0));
        }

        return [.. bytes];
    }

    private static byte[] BigEndian(int value) =>
        Bytes.Of(System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(value));
}
