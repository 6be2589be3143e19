using Bci.Core;
using Bci.Core.Guards;
using Bci.Core.Signals;

namespace Bci.Runtime.Quality;

/// <summary>Where a <see cref="FaultReporter"/> sends its findings. It is called on the decoder thread.</summary>
internal interface IFaultListener
{
    void Tell(string message, bool isWarning);

    /// <summary>The label only informs: a replay finds the same faults from the samples.</summary>
    void Mark(long sample, string label);
}

/// <summary>
/// Tells the operator and marks the recording when a decoder's guards find a fault, and when it ends.
/// </summary>
/// <remarks>Every text is made when it is built, so that <see cref="Update"/> allocates nothing.</remarks>
internal sealed class FaultReporter
{
    // Shorter faults show only in the decisions' state. A noisy channel has lasted already when the guard names it.
    private const int FlatHops = Hop.PerSecond / 2;
    private const int FrozenHops = Hop.PerSecond / 2;
    private const int DisturbedHops = 3 * Hop.PerSecond;

    private readonly BciDecoder _decoder;
    private readonly ChannelTexts[] _channelTexts;
    private readonly LeanTexts[] _leanTexts;
    private readonly Persistence[] _flat;
    private readonly ChannelFault[] _toldFaults;
    private Persistence _allFlat;
    private Persistence _frozen;
    private Persistence _disturbed;
    private SignalTexts? _toldSignal;
    private int _toldLean = -1;

    public FaultReporter(BciDecoder decoder)
    {
        _decoder = decoder;
        _channelTexts = [.. decoder.Model.Channels.Select(name => new ChannelTexts(name))];
        _leanTexts = [.. decoder.Model.Classes.Select(known => new LeanTexts(known.Name))];
        _flat = new Persistence[_channelTexts.Length];
        _toldFaults = new ChannelFault[_channelTexts.Length];

        // Makes the shared texts here rather than on the decoder thread.
        _ = SignalTexts.Frozen;
    }

    /// <summary>False in a blinded run, where a lean that the feedback lacks would give the sham away.</summary>
    public bool TellsOfLean { get; set; } = true;

    /// <summary>From any thread: what has been told of one of the input's channels.</summary>
    public ChannelFault FaultOfInput(int inputIndex)
    {
        int channel = _decoder.FrontEnd.InputIndices.IndexOf(inputIndex);
        return channel < 0 ? ChannelFault.None : _toldFaults[channel];
    }

    /// <summary>After each hop, on the decoder thread.</summary>
    public void Update(IFaultListener listener)
    {
        // When every channel is flat, that is one fault of the signal and not one for each channel.
        bool allFlat = !_decoder.FrontEnd.Flat.Contains(false);
        if (!allFlat)
        {
            UpdateChannels(listener);
        }

        UpdateSignal(listener, allFlat);
        UpdateLean(listener);
    }

    private void UpdateChannels(IFaultListener listener)
    {
        for (int channel = 0; channel < _toldFaults.Length; channel++)
        {
            ChannelFault fault = LastingFault(channel);
            ChannelFault told = _toldFaults[channel];
            if (fault == told)
            {
                continue;
            }

            _toldFaults[channel] = fault;
            ChannelTexts texts = _channelTexts[channel];
            if (fault is ChannelFault.Flat or ChannelFault.Noisy)
            {
                listener.Tell(texts.Warning(fault, _decoder.RepairsBadChannels), isWarning: true);
                Mark(listener, texts.BadLabel);
            }
            else if (fault == ChannelFault.None && told != ChannelFault.Dropped)
            {
                listener.Tell(texts.IsBack, isWarning: false);
                Mark(listener, texts.GoodLabel);
            }
        }
    }

    private ChannelFault LastingFault(int channel)
    {
        ChannelFault fault = _decoder.FrontEnd.FaultOf(channel);
        _flat[channel].Add(fault == ChannelFault.Flat, FlatHops);
        if (fault == ChannelFault.Dropped)
        {
            return fault;
        }

        if (_flat[channel].IsOn)
        {
            return ChannelFault.Flat;
        }

        return fault == ChannelFault.Flat ? _toldFaults[channel] : fault;
    }

    private void UpdateSignal(IFaultListener listener, bool allFlat)
    {
        SignalFault fault = _decoder.FrontEnd.Guard.Fault;
        _allFlat.Add(allFlat, FlatHops);
        _frozen.Add(fault == SignalFault.Frozen, FrozenHops);
        _disturbed.Add(fault is SignalFault.Muscle or SignalFault.CapChanged, DisturbedHops);
        SignalTexts? texts = LastingSignalFault();
        if (texts == _toldSignal)
        {
            return;
        }

        _toldSignal = texts;
        SignalTexts told = texts ?? SignalTexts.Good;
        listener.Tell(told.Message, isWarning: texts is not null);
        Mark(listener, told.Label);
    }

    private SignalTexts? LastingSignalFault()
    {
        if (_allFlat.IsOn)
        {
            return SignalTexts.Flat;
        }

        if (_frozen.IsOn)
        {
            return SignalTexts.Frozen;
        }

        return _disturbed.IsOn ? SignalTexts.Disturbed : null;
    }

    private void UpdateLean(IFaultListener listener)
    {
        int lean = _decoder.LeaningClass;
        if (lean == _toldLean || !TellsOfLean)
        {
            return;
        }

        string message = lean >= 0 ? _leanTexts[lean].Warning : _leanTexts[_toldLean].HasEnded;
        listener.Tell(message, isWarning: lean >= 0);
        _toldLean = lean;
    }

    private void Mark(IFaultListener listener, string label) => listener.Mark(_decoder.Position - 1, label);
}
