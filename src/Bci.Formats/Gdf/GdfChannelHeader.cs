using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Gdf;

/// <summary>One channel's part of a GDF header, which stores each field for all channels in turn.</summary>
internal sealed class GdfChannelHeader(InputFile file, int index, int channelCount, bool isVersion2)
{
    /// <summary>The length of the fixed header, and of each channel's fields together.</summary>
    public const int BlockBytes = 256;

    /// <summary>In each record.</summary>
    public long Samples => file.Number<uint>(At(216, 4));

    public uint TypeCode => file.Number<uint>(At(220, 4));

    public double DigitalMin => Digital(120);

    private double DigitalMax => Digital(128);

    private double PhysicalMin => file.Number<double>(At(104, 8));

    private double PhysicalMax => file.Number<double>(At(112, 8));

    public RawChannel Describe(ReadContext context)
    {
        string name = Text(0, 16);
        double gain = (PhysicalMax - PhysicalMin) / (DigitalMax - DigitalMin);
        if (!double.IsNormal(gain))
        {
            context.Warn(
                $"The digital or physical range is empty for {name}. "
                    + "The stored values are given unscaled, and not as EEG."
            );
            return new RawChannel(name, "", Kind: ChannelKind.Other);
        }

        return new RawChannel(name, Unit(), gain, PhysicalMin - (DigitalMin * gain));
    }

    private string Unit()
    {
        if (!isVersion2)
        {
            return Text(96, 8);
        }

        // The unit codes of ISO 11073: a base unit, plus a decimal prefix in the low five bits.
        int code = file.Number<ushort>(At(102, 2));
        return code switch
        {
            0 or 512 => Text(96, 6),
            4256 => "V",
            4274 => "mV",
            4275 => "uV",
            4276 => "nV",
            _ => $"unit {code}",
        };
    }

    private double Digital(int offset) =>
        isVersion2 ? file.Number<double>(At(offset, 8)) : file.Number<long>(At(offset, 8));

    private string Text(int offset, int width) => TextFile.Field(file.View(At(offset, width), width));

    private long At(int offset, int width) => BlockBytes + (offset * channelCount) + (index * width);
}
