using System.Runtime.CompilerServices;
using Bci.Core.Control;
using Bci.Core.Decoding;

namespace Bci.Core;

/// <summary>What the person waits for inside the decoder, besides computing time.</summary>
/// <param name="FilterMs">Group delay at 10 Hz.</param>
public readonly record struct DecoderDelays(double FilterMs, double HalfWindowMs, double SmoothingMs);

/// <summary>Samples in, decisions out, 16 a second. It is causal and has no thread or clock, so equal samples give equal decisions.</summary>
/// <remarks>One thread at a time. How the samples are cut into blocks changes nothing, and nothing is allocated per block.</remarks>
public sealed class BciDecoder
{
    private const double MuHz = 10;

    private readonly IClassifier _classifier;
    private readonly int _inputChannels;
    private readonly FrontEnd _frontEnd;
    private readonly FeatureChain _chain;
    private readonly DecisionRule _rule;
    private readonly float[] _features;
    private readonly float[] _probabilities;

    /// <param name="input">Channels match by name, and any rate from 80 Hz is resampled.</param>
    /// <param name="inputName">What messages call the input, such as "Stream 'BrainAmp'".</param>
    /// <exception cref="BadInputException">The input lacks one of the model's channels, or is too slow.</exception>
    public BciDecoder(ModelDescription model, IClassifier classifier, SignalInfo input, string inputName = "The signal")
    {
        (Model, _classifier, _inputChannels) = (model, classifier, input.Channels.Count);
        _frontEnd = new FrontEnd(model.Channels, input, inputName);
        _chain = new FeatureChain(model.Chain, model.Channels.Count);
        _rule = new DecisionRule(model.Decision, model.Classes.Count);
        (_features, _probabilities) = (new float[_chain.FeatureCount], new float[model.Classes.Count]);
    }

    public ModelDescription Model { get; }

    /// <summary>Input samples consumed or skipped so far.</summary>
    public long Position => _frontEnd.Position;

    public DecoderDelays Delays =>
        new(
            1000 * (_frontEnd.DelaySeconds(MuHz) + _chain.DelaySeconds(MuHz)),
            500 * Model.WindowSeconds,
            1000 * Model.Decision.SmoothingSeconds
        );

    /// <summary>Called as each step of a hop ends, so that a caller with a clock can time them.</summary>
    internal Action<HopStep>? Probe { get; set; }

    /// <summary>Consumes <paramref name="samples"/> up to the next decision. Call it again with what is left until it returns false.</summary>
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
        _chain.Push(_frontEnd.Samples, _frontEnd.Faulty, _frontEnd.Dead);
        Probe?.Invoke(HopStep.Stages);
        bool full = _chain.Health.WindowIsFull;
        if (full)
        {
            _chain.Compute(_features);
            Probe?.Invoke(HopStep.Features);
            _classifier.Predict(_features, _probabilities);
            Probe?.Invoke(HopStep.Classifier);
        }

        decision = _rule.Decide(Position, full ? _probabilities : [], _chain.Health.Quality);
        _chain.Health.Holding = _rule.Holding;
        return true;
    }

    /// <summary>Marks a break in time, so that no window spans it. The decoder settles again and keeps what it has learned.</summary>
    /// <param name="samples">How many received samples are passed over; 0 for a gap in which none arrived.</param>
    public void Skip(long samples)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(samples);
        _frontEnd.Skip(samples);
        _chain.Restart();
    }

    /// <summary>The model with every adaptive stage starting where it now stands, for the next recording.</summary>
    internal ModelDescription Snapshot() => Model with { Chain = _chain.Snapshot() };

    /// <summary>The decision to publish while no signal arrives. It changes nothing in the decoder.</summary>
    public Decision Stale()
    {
        Span<float> even = stackalloc float[_probabilities.Length];
        even.Fill(1f / even.Length);
        return new Decision(Position, DecisionState.Stale, -1, even);
    }
}
