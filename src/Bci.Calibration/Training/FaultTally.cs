using Bci.Core;
using Bci.Core.Guards;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>Counts what a decoder's guards find in one recording, to warn of it afterwards.</summary>
internal sealed class FaultTally(BciDecoder decoder)
{
    // Shorter faults are common in good recordings, and change no score.
    private const int FewestHops = 5 * Hop.PerSecond;

    private readonly int[] _flatHops = new int[decoder.Model.Channels.Count];
    private readonly int[] _noisyHops = new int[decoder.Model.Channels.Count];
    private readonly int[] _leanHops = new int[decoder.Model.Classes.Count];
    private int _frozenHops;
    private int _hops;

    /// <summary>Call it after each decision.</summary>
    public void Count()
    {
        _hops++;
        _frozenHops += decoder.FrontEnd.Guard.Fault == SignalFault.Frozen ? 1 : 0;
        if (decoder.LeaningClass >= 0)
        {
            _leanHops[decoder.LeaningClass]++;
        }

        // A dropout of the whole amplifier says nothing about single channels.
        if (!decoder.FrontEnd.Flat.Contains(false))
        {
            return;
        }

        for (int channel = 0; channel < _flatHops.Length; channel++)
        {
            ChannelFault fault = decoder.FrontEnd.FaultOf(channel);
            _flatHops[channel] += fault == ChannelFault.Flat ? 1 : 0;
            _noisyHops[channel] += fault == ChannelFault.Noisy ? 1 : 0;
        }
    }

    public void Warn(string recordingName, List<string> warnings)
    {
        const string Replaced = "The decoder did without it meanwhile.";
        foreach ((int channel, string name) in decoder.Model.Channels.Index())
        {
            WarnOf(_flatHops[channel], $"channel {name} is flat", Replaced);
            WarnOf(_noisyHops[channel], $"channel {name} is noisy", Replaced);
        }

        WarnOf(_frozenHops, "the same samples repeat", "The amplifier or its program was stuck.");
        foreach ((int index, ClassCue known) in decoder.Model.Classes.Index())
        {
            WarnOf(_leanHops[index], $"the decoder leans to '{known.Name}'", "Check that the model is this person's.");
        }

        void WarnOf(int hops, string what, string consequence)
        {
            if (hops >= FewestHops)
            {
                string time = $"{hops * Hop.Seconds:F0} of {_hops * Hop.Seconds:F0} s";
                warnings.Add($"'{recordingName}': {what} for {time}. {consequence}");
            }
        }
    }
}
