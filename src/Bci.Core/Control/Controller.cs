using System.Runtime.CompilerServices;

namespace Bci.Core.Control;

/// <summary>Turns each window's probabilities into the state, the feedback and the command.</summary>
/// <remarks>
/// It counts samples and has no clock, so a live run, a replay, an evaluation and cross-validation decide alike.
/// One thread at a time. Nothing here allocates after construction.
/// </remarks>
internal sealed class Controller
{
    /// <summary>How long a trial lasts after its cue if nothing says otherwise.</summary>
    public const double TrialSeconds = 4.5;

    // The evidence, in units of the person's spread, at which the feedback is full.
    private const double FullScale = 2;

    private readonly DecisionSpec _spec;
    private readonly int _classCount;
    private readonly double _sampleRateHz;
    private readonly Evidence _evidence;
    private readonly PersonalScale _scale;
    private readonly Activation _activation;
    private readonly Dwell _dwell = new();
    private readonly CuedChoice _choice;
    private readonly double[] _bias;
    private readonly double[] _offsets;
    private readonly float[] _feedback;
    private bool _wasTrusted;
    private int _cuedClass = -1;
    private long _trialStart;
    private long _trialEnd = -1;

    public Controller(DecisionSpec spec, int classCount, double sampleRateHz)
    {
        _spec = spec;
        _classCount = classCount;
        _sampleRateHz = sampleRateHz;
        _evidence = new Evidence(classCount, spec);
        _scale = new PersonalScale(spec, classCount);
        _activation = new Activation(classCount);
        _choice = new CuedChoice(classCount, sampleRateHz);
        _bias = new double[classCount];
        _offsets = new double[classCount];
        _feedback = new float[classCount];
        Tune(Tuning.None);
    }

    public Tuning Tuning { get; private set; } = Tuning.None;

    /// <summary>While false, no class is active and no command is given. Feedback goes on.</summary>
    public bool Armed { get; set; } = true;

    /// <summary>While the source doubts its signal, there is neither feedback nor a command.</summary>
    public bool InDoubt { get; set; }

    /// <summary>Whether the person is holding one class, so that adaptation should pause.</summary>
    public bool Holding => _activation.Holding;

    public void Tune(Tuning tuning)
    {
        Tuning = tuning;
        _evidence.SetSmoothing(tuning.SmoothingSeconds ?? _spec.SmoothingSeconds);

        CommandTiming timing = _spec.Timing ?? CommandTiming.Version1;
        _dwell.DwellSamples = (long)((tuning.DwellMs ?? timing.DwellMs) * _sampleRateHz / 1000);
        _dwell.RefractorySamples = (long)((tuning.RefractoryMs ?? timing.RefractoryMs) * _sampleRateHz / 1000);

        double meanBias = 0;
        for (int k = 0; k < _classCount; k++)
        {
            meanBias += (double)tuning.BiasOf(k) / _classCount;
        }

        for (int k = 0; k < _classCount; k++)
        {
            _activation.SetThreshold(k, tuning.ThresholdOf(k, _spec, _classCount));
            _choice.SetSensitivity(k, Math.Pow(Tuning.SensitivityFactor, tuning.SensitivityOf(k)));
            _bias[k] = Tuning.BiasShare * (tuning.BiasOf(k) - meanBias);
        }

        if (_spec.RestClass is { } rest)
        {
            _activation.NeverActivate(rest);
        }
    }

    /// <summary>A trial has been cued. It may be told up to a second late without changing a cued choice.</summary>
    public void BeginTrial(long cueSample, int cuedClass, long lengthSamples)
    {
        _trialStart = cueSample;
        _trialEnd = cueSample + lengthSamples;
        _cuedClass = cuedClass;
        _choice.Begin(cueSample);
    }

    public void EndTrial() => _trialEnd = -1;

    public bool IsInTrial(long sample) => sample >= _trialStart && sample <= _trialEnd;

    /// <summary>The signal has stopped, so a dwell that was under way does not go on afterwards.</summary>
    public void Interrupt() => _dwell.Interrupt();

    /// <summary>When a model is swapped: stays disarmed or in doubt. A trial under way is given up.</summary>
    public void Succeed(Controller earlier)
    {
        Armed = earlier.Armed;
        InDoubt = earlier.InDoubt;
    }

    /// <param name="sample">The number of input samples received.</param>
    /// <param name="probabilities">The classifier's output; empty while the window is not full.</param>
    /// <param name="quality">Settling, artifact, or idle for a window that can be trusted.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Decision Decide(long sample, ReadOnlySpan<float> probabilities, DecisionState quality)
    {
        bool usable = AreUsable(probabilities);
        if (!usable && quality != DecisionState.Settling)
        {
            quality = DecisionState.Artifact;
        }

        bool trusted = quality == DecisionState.Idle;
        UpdateEvidence(probabilities, usable, trusted);

        int leader = _evidence.Leader;
        int activeClass = _activation.Next(leader, _evidence.Probabilities[leader], trusted);
        if (!trusted || InDoubt)
        {
            _dwell.Interrupt();
            DecisionState state = trusted ? DecisionState.Artifact : quality;
            return new Decision(sample, state, -1, _evidence.Probabilities);
        }

        _scale.Next(_evidence.Centred, _bias, mayLearn: !Holding);
        UpdateFeedback();
        return Tuning.Control == ControlMode.Cued ? DecideCued(sample) : DecideSelfPaced(sample, activeClass);
    }

    private static bool AreUsable(ReadOnlySpan<float> probabilities)
    {
        foreach (float probability in probabilities)
        {
            if (!float.IsFinite(probability))
            {
                return false;
            }
        }

        return !probabilities.IsEmpty;
    }

    private void UpdateEvidence(ReadOnlySpan<float> probabilities, bool usable, bool trusted)
    {
        // What was smoothed while the window was spoiled must not reach a command.
        if (!usable || (trusted && !_wasTrusted))
        {
            _evidence.Clear();
        }

        _wasTrusted = trusted;
        if (usable)
        {
            _evidence.Add(probabilities, mayLearnBias: trusted && !Holding);
        }

        double spread = _scale.Spread;
        for (int k = 0; k < _classCount; k++)
        {
            _offsets[k] = _bias[k] * spread;
        }

        _evidence.Normalise(_offsets);
    }

    private void UpdateFeedback()
    {
        // A switch has one bar, which would stand still half of the time if even odds were its foot.
        bool isSwitch = _spec.RestClass is not null && _classCount == 2;
        for (int k = 0; k < _classCount; k++)
        {
            double share = _scale.Scores[k] / FullScale;
            _feedback[k] = (float)Math.Clamp(isSwitch ? (1 + share) / 2 : share, 0, 1);
        }
    }

    private Decision DecideSelfPaced(long sample, int activeClass)
    {
        if (!IsPermitted(sample, activeClass))
        {
            activeClass = -1;
        }

        // Imagery lingers in the window after it has ended. Format version 1 repeats its command even then.
        bool mayRepeat = !_activation.IsFading || _spec.Timing is null;
        return Trusted(sample, activeClass, _dwell.Next(sample, activeClass, mayRepeat));
    }

    // The chosen class is active from its command to the end of the trial.
    private Decision DecideCued(long sample)
    {
        if (!IsInTrial(sample))
        {
            return Trusted(sample, activeClass: -1, command: -1);
        }

        bool isNew = _choice.Add(sample, _scale.Scores);
        int chosen = IsPermitted(sample, _choice.Choice) ? _choice.Choice : -1;
        return Trusted(sample, chosen, isNew ? chosen : -1);
    }

    private bool IsPermitted(long sample, int classIndex)
    {
        if (!Armed || classIndex == _spec.RestClass)
        {
            return false;
        }

        return Tuning.Limit switch
        {
            CommandLimit.Trials => IsInTrial(sample),
            CommandLimit.CuedClass => IsInTrial(sample) && classIndex == _cuedClass,
            _ => true,
        };
    }

    private Decision Trusted(long sample, int activeClass, int command)
    {
        DecisionState state = activeClass >= 0 ? DecisionState.Active : DecisionState.Idle;
        return new Decision(sample, state, activeClass, _evidence.Probabilities, _feedback, command);
    }
}
