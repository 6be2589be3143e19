using Bci.Core;
using Bci.Formats.Channels;

namespace Bci.Runtime.Sources;

/// <summary>The unit in which each live channel is delivered, and the factor that leads there.</summary>
/// <param name="trueUnit">That of the EEG according to the user or the profile; null to believe the device.</param>
internal sealed class ChannelScales(StatedChannel[] stated, ChannelRoles roles, string? trueUnit)
{
    private IEnumerable<int> Indices => Enumerable.Range(0, stated.Length);

    public ChannelInfo[] Channels() =>
        [.. Indices.Select(c => new ChannelInfo(roles.Names[c], UnitOf(c), roles.Kinds[c]))];

    /// <summary>[channel]: the factor from a value as sent to the unit in <see cref="Channels"/>.</summary>
    public float[] Scales() => [.. Indices.Select(ScaleOf)];

    /// <returns>Null for a channel that holds no voltage.</returns>
    private double? MicrovoltsPerUnit(int channel)
    {
        if (roles.Kinds[channel] == ChannelKind.Trigger || roles.Counters.Contains(channel))
        {
            return null;
        }

        double? own = Units.MicrovoltsPer(stated[channel].Unit);
        if (roles.Kinds[channel] == ChannelKind.Other)
        {
            return own;
        }

        return trueUnit is null ? own ?? 1 : Units.Parse(trueUnit);
    }

    private float ScaleOf(int channel)
    {
        double gain = roles.Kinds[channel] == ChannelKind.Trigger ? 1 : stated[channel].Gain;
        return (float)((MicrovoltsPerUnit(channel) ?? 1) * gain);
    }

    private string UnitOf(int channel)
    {
        if (MicrovoltsPerUnit(channel) is not null)
        {
            return ChannelInfo.Microvolts;
        }

        if (roles.Kinds[channel] == ChannelKind.Trigger)
        {
            return "code";
        }

        // A unit that is no voltage is also how a recording stores that a channel holds no EEG.
        string? unit = stated[channel].Unit;
        return Units.IsBlank(unit) || Units.MicrovoltsPer(unit) is not null ? "a.u." : unit!;
    }
}
