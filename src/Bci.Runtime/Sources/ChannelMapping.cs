using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Channels;
using Bci.Formats.Text;
using Bci.Runtime.Hardware;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Sources;

/// <summary>
/// Settles each channel's name, kind and scale, from what the device states, its profile and the cap.
/// </summary>
internal sealed class ChannelMapping
{
    private readonly string _sourceName;
    private readonly StatedChannel[] _stated;
    private readonly string[] _names;
    private readonly ChannelKind[] _kinds;

    // The unit of the EEG according to the user or the profile; null to believe the device.
    private readonly string? _trueUnit;
    private int[] _counters = [];

    /// <param name="sourceName">What messages call the source.</param>
    public ChannelMapping(string sourceName, StatedChannel[] stated, DeviceProfile profile, string? unit)
    {
        _sourceName = sourceName;
        _stated = stated;
        _trueUnit = unit ?? profile.Unit;
        _names = new string[stated.Length];
        _kinds = new ChannelKind[stated.Length];
        for (int c = 0; c < stated.Length; c++)
        {
            string name = string.IsNullOrWhiteSpace(stated[c].Name) ? $"Ch{c + 1}" : stated[c].Name.Trim();
            string? statedUnit = _trueUnit is null ? stated[c].Unit : null;
            _names[c] = name;
            _kinds[c] = profile.KindOf(name) ?? ChannelKinds.Guess(name, stated[c].Type, statedUnit);
        }
    }

    /// <summary>What the operator should know about how the channels were read.</summary>
    public List<string> Notes { get; } = [];

    private IEnumerable<int> Indices => Enumerable.Range(0, _stated.Length);

    /// <summary>Takes sample counters and clocks out of the EEG channels.</summary>
    /// <param name="preview">The first samples, [sample, channel]; may be empty.</param>
    public void ExcludeCounters(float[] preview, double sampleRateHz)
    {
        int[] eeg = EegChannels();
        int[] counters = Array.FindAll(eeg, c => CounterChannels.IsCounter(preview, c, _stated.Length, sampleRateHz));

        // Ramps on every channel are a test pattern, not counters beside EEG.
        if (counters.Length == 0 || counters.Length == eeg.Length)
        {
            return;
        }

        _counters = counters;
        foreach (int c in counters)
        {
            _kinds[c] = ChannelKind.Other;
        }

        string names = Phrases.Some(counters.Select(c => _names[c]));
        Notes.Add(
            $"{_sourceName} has a counter or clock among its EEG channels: {names}. "
                + "That is recorded, but not taken for EEG."
        );
    }

    /// <summary>
    /// Renames the EEG channels, in order, after the cap's sites. Without a cap they keep their names.
    /// </summary>
    public void ApplyCap(string? cap)
    {
        if (cap is not null)
        {
            Rename(EegChannels(), cap);
        }
        else if (_names.All(name => Montage.PositionOf(name) is null))
        {
            Notes.Add(
                $"{_sourceName} names no electrode site. "
                    + "Give them with --cap, so that a model can tell if the wiring changes."
            );
        }
    }

    public ChannelInfo[] Channels() => [.. Indices.Select(c => new ChannelInfo(_names[c], UnitOf(c), _kinds[c]))];

    /// <summary>[channel]: the factor from a value as sent to the unit in <see cref="Channels"/>.</summary>
    public float[] Scales() => [.. Indices.Select(ScaleOf)];

    private int[] EegChannels() => [.. Indices.Where(c => _kinds[c] == ChannelKind.Eeg)];

    private void Rename(int[] inputs, string cap)
    {
        string[] sites = CapLayout.Load(cap).Channels;
        if (sites.Length != inputs.Length)
        {
            // One input fewer, usually the reference, would shift every name after it.
            throw new BadInputException(
                $"{_sourceName} has {inputs.Length} EEG channels, but the cap '{cap}' has {sites.Length}. "
                    + "Name each channel in order, as in --cap C3,Cz,C4; call an unused one AUX1, AUX2 and so on."
            );
        }

        for (int i = 0; i < inputs.Length; i++)
        {
            _names[inputs[i]] = sites[i];
            _kinds[inputs[i]] = ChannelKinds.Guess(sites[i]);
        }

        if (EegChannels().Length == 0)
        {
            Notes.Add($"The cap '{cap}' leaves no EEG channel.");
        }
    }

    /// <returns>Null for a channel that holds no voltage.</returns>
    private double? MicrovoltsPerUnit(int channel)
    {
        if (_kinds[channel] == ChannelKind.Trigger || _counters.Contains(channel))
        {
            return null;
        }

        double? stated = Units.MicrovoltsPer(_stated[channel].Unit);
        if (_kinds[channel] == ChannelKind.Other)
        {
            return stated;
        }

        return _trueUnit is null ? stated ?? 1 : Units.Parse(_trueUnit);
    }

    private float ScaleOf(int channel)
    {
        double gain = _kinds[channel] == ChannelKind.Trigger ? 1 : _stated[channel].Gain;
        return (float)((MicrovoltsPerUnit(channel) ?? 1) * gain);
    }

    private string UnitOf(int channel)
    {
        if (MicrovoltsPerUnit(channel) is not null)
        {
            return ChannelInfo.Microvolts;
        }

        if (_kinds[channel] == ChannelKind.Trigger)
        {
            return "code";
        }

        // A unit that is no voltage is also how a recording stores that a channel holds no EEG.
        string? stated = _stated[channel].Unit;
        return Units.IsBlank(stated) || Units.MicrovoltsPer(stated) is not null ? "a.u." : stated!;
    }
}
