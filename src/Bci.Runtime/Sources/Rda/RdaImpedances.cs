using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Bci.Formats;

namespace Bci.Runtime.Sources.Rda;

/// <summary>RDA's impedance message: a count, then each electrode's x, y, kΩ and name in UTF-16.</summary>
internal static class RdaImpedances
{
    private const int ElectrodeHeadBytes = 12;
    private const int KiloOhmsAt = 8;

    /// <returns>Without the electrodes that have no valid value; null if the message contradicts itself.</returns>
    public static Dictionary<string, double>? Read(ReadOnlySpan<byte> body)
    {
        int count = body.Length >= sizeof(int) ? RdaMessages.Int32(body, 0) : -1;

        // Ground and reference may be listed beside the channels.
        if (count is < 0 or > Limits.Channels + 2)
        {
            return null;
        }

        Dictionary<string, double> kiloOhms = [];
        ReadOnlySpan<byte> rest = body[sizeof(int)..];
        for (int i = 0; i < count; i++)
        {
            if (rest.Length < ElectrodeHeadBytes)
            {
                return null;
            }

            ReadOnlySpan<char> text = MemoryMarshal.Cast<byte, char>(rest[ElectrodeHeadBytes..]);
            int length = text.IndexOf('\0');
            if (length < 0)
            {
                return null;
            }

            int value = BinaryPrimitives.ReadInt32LittleEndian(rest[KiloOhmsAt..]);
            if (value >= 0)
            {
                kiloOhms[text[..length].Trim().ToString()] = value;
            }

            rest = rest[(ElectrodeHeadBytes + (sizeof(char) * (length + 1)))..];
        }

        return kiloOhms;
    }

    /// <param name="kiloOhms">NaN for an electrode without a valid value.</param>
    public static byte[] Message(IReadOnlyDictionary<string, double> kiloOhms) =>
        RdaMessages.Compose(RdaType.Impedances, writer =>
        {
            writer.Write(kiloOhms.Count);
            foreach ((string name, double value) in kiloOhms)
            {
                writer.Write(0f); // The electrode's place on Recorder's screen.
                writer.Write(0f);
                writer.Write(double.IsNaN(value) ? -1 : int.CreateSaturating(Math.Round(value)));
                writer.Write(Encoding.Unicode.GetBytes(name + '\0'));
            }
        });
}
