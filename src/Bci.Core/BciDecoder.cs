using System.Runtime.CompilerServices;
using Bci.Core.Control;
using Bci.Core.Decoding;
using Bci.Core.Guards;
using Bci.Core.Stages;

namespace Bci.Core;

/// <summary>What the person waits for inside the decoder, besides computing time.</summary>
/// <param name="FilterMs">Group delay at 10 Hz.</param>
/// <param name="HalfWindowMs">The newest part of the window that carries half of its weight.</param>
public readonly record struct DecoderDelays(double FilterMs, double HalfWindowMs, double SmoothingMs);

/// <summary>Samples in, decisions out, 16 a second. It is causal, and has no thread or clock.</summary>
/// <remarks>
/// One thread at a time. Equal samples give equal decisions, however they are cut into blocks, and nothing is
/// allocated per block.
/// </remarks>
public sealed class BciDecoder
{
    private const double MuHz = 10;

    private readonly int _inputChannels;
    private readonly FrontEnd _frontEnd;
    private readonly HopDecoder _hops;
    private readonly ChannelRepairSpec? _repair;
    private readonly LeanDetector _lean;

    /// <param name="input">Channels match by name, and any rate from 80 Hz is resampled.</param>
    /// <param name="inputName">What messages call the input, such as "Stream 'BrainAmp'".</param>
    /// <exception cref="BadInputException">The input lacks one of the model's channels, or is too slow.</exception>
    public BciDecoder(ModelDescription model, IClassifier classifier, SignalInfo input, string inputName = "The signal")
    {
        Model = model;
        _inputChannels = input.Channels.Count;
        var chain = new FeatureChain(model.Chain, model.Channels.Count);
        _repair = model.Chain.Stages.OfType<ChannelRepairSpec>().FirstOrDefault();
        _frontEnd = new FrontEnd(model.Channels, input, inputName, _repair?.ResidualMicrovolts);
        var controller = new Controller(model.Decision, model.Classes.Count, input.SampleRateHz);
        _hops = new HopDecoder(chain, classifier, controller, model.Classes.Count);
        _lean = new LeanDetector(model.Decision, model.Classes.Count);
    }

    public ModelDescription Model { get; }

    /// <summary>Input samples consumed or skipped so far.</summary>
    public long Position => _frontEnd.Position;

    public DecoderDelays Delays
    {
        get
        {
            double filterSeconds = _frontEnd.DelaySeconds(MuHz) + _hops.Chain.DelaySeconds(MuHz);
            double smoothingSeconds = Controller.Tuning.SmoothingSeconds ?? Model.Decision.SmoothingSeconds;
            double windowSeconds =
                Model.WindowSeconds * Model.Chain.Branches.Max(branch => branch.Features.MedianAge());
            return new DecoderDelays(1000 * filterSeconds, 1000 * windowSeconds, 1000 * smoothingSeconds);
        }
    }

    /// <summary>The class that the last minute has leaned to, or -1.</summary>
    internal int LeaningClass => _lean.LeaningClass;

    /// <summary>
    /// Whether the other channels stand in for those that are bad at present, so that commands go on.
    /// </summary>
    internal bool RepairsBadChannels => _repair?.CanRepair(_frontEnd.Guard.Bad) == true;

    internal FrontEnd FrontEnd => _frontEnd;

    internal Controller Controller => _hops.Controller;

    /// <summary>Called as each step of a hop ends, so that a caller with a clock can time them.</summary>
    internal Action<HopStep>? Probe
    {
        get => _hops.Probe;
        set => _hops.Probe = value;
    }

    /// <summary>Consumes samples up to the next decision. Call it with what is left until it returns false.</summary>
    /// <param name="samples">Whole samples, [sample, channel], µV.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryDecode(ref ReadOnlySpan<float> samples, out Decision decision)
    {
        if (samples.Length % _inputChannels != 0)
        {
            throw new ArgumentException(
                $"{samples.Length} values are not whole samples of {_inputChannels} channels.",
                nameof(samples)
            );
        }

        if (!_frontEnd.TryNextHop(ref samples))
        {
            decision = default;
            return false;
        }

        Probe?.Invoke(HopStep.FrontEnd);

        // An imported network comes without a way to repair a channel.
        bool faulty = _frontEnd.Faulty || (_repair is null && _frontEnd.HasBadChannel);
        decision = _hops.Decide(Position, _frontEnd.Samples, faulty, _frontEnd.Dead);
        _lean.Add(decision);
        return true;
    }

    /// <summary>Marks a break in time, which no window spans. The decoder settles, and keeps what it learned.</summary>
    /// <param name="samples">How many received samples are passed over; 0 for a gap in which none arrived.</param>
    public void Skip(long samples)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(samples);
        _frontEnd.Skip(samples);
        _hops.Chain.Restart();
    }

    /// <summary>The decision to publish while no signal arrives. It changes nothing in the decoder.</summary>
    public Decision Stale()
    {
        Span<float> even = stackalloc float[Model.Classes.Count];
        even.Fill(1f / even.Length);
        return new Decision(Position, DecisionState.Stale, -1, even);
    }

    /// <summary>Takes effect at the next hop. Allocates nothing.</summary>
    internal void Tune(Tuning tuning)
    {
        Controller.Tune(tuning);
        _frontEnd.Drop(tuning.DroppedChannels);
    }

    /// <summary>The model with every adaptive stage starting where it now stands, for the next recording.</summary>
    internal ModelDescription Snapshot() => Model with { Chain = _hops.Chain.Snapshot() };
}
