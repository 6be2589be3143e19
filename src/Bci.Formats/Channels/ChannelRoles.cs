using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Hardware;
using Bci.Formats.Text;

namespace Bci.Formats.Channels;

/// <summary>
/// The one judgement of what each channel is, live or in a file: from its type, its name, the device, its values and
/// the cap.
/// </summary>
internal sealed class ChannelRoles
{
    private readonly string _subject;

    // [channel]: the kinds before the values were looked at.
    private readonly ChannelKind[] _statedKinds;
    private readonly string?[] _reasons;

    /// <param name="subject">What messages call the signal.</param>
    /// <param name="believesUnits">False if the true unit is known from elsewhere.</param>
    public ChannelRoles(string subject, StatedChannel[] stated, DeviceProfile profile, bool believesUnits)
    {
        _subject = subject;
        _reasons = new string?[stated.Length];
        Names = new string[stated.Length];
        Kinds = new ChannelKind[stated.Length];

        // "ExG" is the type of sensor inputs beside EEG, but also of every input of some boards.
        bool typesEeg = Array.Exists(stated, channel => ChannelKinds.FromType(channel.Type) == ChannelKind.Eeg);
        foreach ((int c, StatedChannel channel) in stated.Index())
        {
            Names[c] = string.IsNullOrWhiteSpace(channel.Name) ? $"Ch{c + 1}" : channel.Name;
            ChannelKind kind = channel.Kind
                ?? ChannelKinds.Guess(Names[c], channel.Type, believesUnits ? channel.Unit : null);
            bool isSensorInput = typesEeg && "ExG".Equals(channel.Type?.Trim(), StringComparison.OrdinalIgnoreCase);
            Kinds[c] = profile.KindOf(Names[c])
                ?? (isSensorInput && kind == ChannelKind.Eeg ? ChannelKind.Other : kind);
        }

        _statedKinds = [.. Kinds];
    }

    public string[] Names { get; }

    public ChannelKind[] Kinds { get; }

    /// <summary>The channels whose values count samples or time, and so hold no voltage.</summary>
    public List<int> Counters { get; } = [];

    /// <summary>Whether at least half of the EEG channels are named after electrode sites.</summary>
    public bool NamesSites => 2 * Eeg.Count(c => ChannelKinds.IsSite(Names[c])) >= Eeg.Length;

    /// <summary>The EEG channels whose names do not vouch for them.</summary>
    public int[] Unnamed => Array.FindAll(Eeg, c => !ChannelKinds.IsSite(Names[c]));

    /// <summary>What the values showed about channels that passed for EEG.</summary>
    public IEnumerable<string> Findings =>
        Where(c => _reasons[c] is not null && Kinds[c] != ChannelKind.Eeg)
            .GroupBy(c => _reasons[c], c => Names[c])
            .Select(names => $"{_subject} has {names.Key} among its EEG channels: {Phrases.Some(names)}.");

    public IEnumerable<string> Notes => Findings.Select(finding => $"{finding} That is kept, but not taken for EEG.");

    private int[] Eeg => Where(c => Kinds[c] == ChannelKind.Eeg);

    /// <summary>Takes out of the EEG what its values show to be something else.</summary>
    /// <param name="preview">Consecutive samples as they were sent, [sample, channel]; may be empty.</param>
    /// <param name="isStream">A connector may send its counter in place of an input, under that input's label.</param>
    public void JudgeValues(float[] preview, double rateHz, bool isStream)
    {
        int[] counters = Where(c =>
            Kinds[c] is ChannelKind.Eeg or ChannelKind.Other
            && (isStream || !ChannelKinds.IsSite(Names[c]))
            && CounterChannels.IsCounter(preview, c, Names.Length, rateHz)
        );
        Exclude(Array.FindAll(Eeg, counters.Contains), ChannelKind.Other, "a counter or clock");
        Counters.AddRange(counters.Where(c => Kinds[c] == ChannelKind.Other));
        Exclude(Array.FindAll(Unnamed, c => HoldsCodes(Column(c), rateHz)), ChannelKind.Other, "codes or levels");
        Exclude(Array.FindAll(Unnamed, c => Heartbeat.IsIn(Column(c), rateHz)), ChannelKind.Ecg, "a heartbeat");

        double[] Column(int channel)
        {
            double[] values = new double[preview.Length / Names.Length];
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = preview[(i * Names.Length) + channel];
            }

            return values;
        }
    }

    /// <summary>Renames channels, in order, after the cap's sites: the EEG channels, or else every column.</summary>
    public void ApplyCap(string cap)
    {
        string[] sites = CapLayout.Load(cap).Channels;

        // A recording that was made with this cap has its names already.
        if (Names.Where(sites.Contains).SequenceEqual(sites) && Array.TrueForAll(Eeg, c => sites.Contains(Names[c])))
        {
            return;
        }

        int[][] readings =
        [
            Eeg,
            Where(c => _statedKinds[c] == ChannelKind.Eeg && !Counters.Contains(c)),
            Where(c => _statedKinds[c] == ChannelKind.Eeg),
            Where(c => Kinds[c] != ChannelKind.Trigger),
            Where(_ => true),
        ];
        int[] inputs = Array.Find(readings, reading => reading.Length == sites.Length) ?? throw Misfit(cap, sites);
        foreach ((int channel, string site) in inputs.Zip(sites))
        {
            Rename(channel, site);
        }

        HashSet<string> keys = [.. sites.Select(ChannelNames.Key)];
        if (Names.Select(ChannelNames.Key).Count(keys.Contains) > sites.Length)
        {
            throw new BadInputException(
                $"The cap '{cap}' has a name that another channel of {_subject} has. Give one name for each column."
            );
        }
    }

    // A class, a quality or a charge is a small whole number that seldom changes. A flat electrode never does.
    private static bool HoldsCodes(double[] values, double rateHz)
    {
        int changes = 0;
        for (int i = 1; i < values.Length; i++)
        {
            if (!double.IsInteger(values[i]) || Math.Abs(values[i]) > ushort.MaxValue)
            {
                return false;
            }

            changes += values[i] == values[i - 1] ? 0 : 1;
        }

        return changes > 0 && changes <= 2 * values.Length / rateHz;
    }

    private int[] Where(Func<int, bool> holds) => [.. Enumerable.Range(0, Names.Length).Where(holds)];

    private void Exclude(int[] channels, ChannelKind kind, string reason)
    {
        // The same on every channel is a test pattern.
        if (channels.Length == Eeg.Length)
        {
            return;
        }

        foreach (int channel in channels)
        {
            Kinds[channel] = kind;
            _reasons[channel] = reason;
        }
    }

    /// <summary>A site is EEG, whatever was thought of it. Another name never makes EEG, nor ends a trigger.</summary>
    private void Rename(int channel, string name)
    {
        Names[channel] = name;
        ChannelKind named = ChannelKinds.Guess(name);
        bool saysLess =
            named == ChannelKind.Eeg || (named == ChannelKind.Other && Kinds[channel] == ChannelKind.Trigger);
        if (!saysLess || (ChannelKinds.IsSite(name) && !Counters.Contains(channel)))
        {
            Kinds[channel] = named;
        }
    }

    // One input fewer, usually the reference, would shift every name after it.
    private BadInputException Misfit(string cap, string[] sites)
    {
        string all = Eeg.Length < Names.Length ? $", or each of all {Names.Length} columns" : "";
        return new BadInputException(
            $"{_subject} has {Eeg.Length} EEG channels, but the cap '{cap}' has {sites.Length}. "
                + $"Name each EEG channel in order{all}, as in --cap C3,Cz,C4; call an unused one AUX."
        );
    }
}
