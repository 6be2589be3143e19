using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Runtime.Events;

namespace Bci.Runtime.Learning;

/// <summary>A model's classifier, corrected after each cued trial. The fitting has a thread of its own.</summary>
/// <remarks>
/// Two events determine everything: one hands a trial over, the other puts the result to use. A live run issues the
/// second when the fit is ready, and a replay waits for the fit when it meets it, so both decide alike. The decoder
/// thread writes the trial before it releases one semaphore, and the fitting thread the result before the other.
/// </remarks>
internal sealed class TrialLearner : IClassifier, IDisposable
{
    private const int HistoryHops = 10 * Hop.PerSecond;
    private const int FewestTrials = 4;
    private const int MostTrials = 120;

    private readonly ModelDescription _model;
    private readonly IClassifier _calibrated;
    private readonly Action<string> _tell;
    private readonly Func<IReadOnlyList<TrialMean>, int, Correction> _fit;
    private readonly CueSchedule _timing;
    private readonly int _features;
    private readonly int _width;
    private readonly SemaphoreSlim _handedOver = new(0);
    private readonly SemaphoreSlim _fitted = new(0);
    private readonly Thread _fitting;
    private readonly EvidenceStrength _strength = new();

    // A row is a window's features followed by its log-probabilities.
    private readonly float[] _history;
    private readonly float[] _trialMean;
    private readonly (long Sample, bool Trusted)[] _windows = new (long, bool)[HistoryHops];
    private int _slot;

    // How many windows, from the present one on, hold a repaired hop.
    private int _repairedWindows;
    private int _trialLabel;
    private volatile bool _closing;
    private Correction? _current;
    private Correction? _next;

    /// <param name="tell">Gets a message, on the fitting thread, if a fit fails.</param>
    /// <param name="fit">In place of <see cref="Correction.Fit"/>.</param>
    public TrialLearner(
        Model model,
        IClassifier calibrated,
        double sampleRateHz,
        Action<string> tell,
        Func<IReadOnlyList<TrialMean>, int, Correction>? fit = null
    )
    {
        _model = model.Description;
        _calibrated = calibrated;
        _tell = tell;
        _fit = fit ?? Correction.Fit;
        _timing = new CueSchedule(sampleRateHz, [], [], 0);

        // No linear term of a raw window helps, so a network learns its bias only.
        bool isNetwork = _model.Chain.Branches.Any(branch => branch.Features is RawWindowSpec);
        _features = isNetwork ? 0 : model.FeatureCount;
        _width = _features + _model.Classes.Count;
        _history = new float[HistoryHops * _width];
        _trialMean = new float[_width];
        _fitting = new Thread(FitTrials)
        {
            Name = "bci learner",
            IsBackground = true,
            Priority = ThreadPriority.BelowNormal,
        };
        _fitting.Start();
    }

    /// <summary>Whether a trial has been handed over and its result is not in use yet.</summary>
    public bool IsBusy { get; private set; }

    public bool HasResult => _fitted.CurrentCount > 0;

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        _calibrated.Predict(features, probabilities);
        Span<float> row = Row(_slot);
        Span<float> logProbabilities = row[_features..];
        features[.._features].CopyTo(row);
        TensorPrimitives.Add(probabilities, 1e-12f, logProbabilities);
        TensorPrimitives.Log(logProbabilities, logProbabilities);
        float strength = _strength.Next(logProbabilities);
        _current?.Apply(row[.._features], logProbabilities, strength, probabilities);
    }

    /// <summary>Files the last prediction under its decision.</summary>
    /// <param name="wasRepaired">Whether a channel of this hop was drawn from the others.</param>
    public void Observe(in Decision decision, bool wasRepaired)
    {
        _repairedWindows = wasRepaired ? Hop.Count(_model.WindowSeconds) : Math.Max(0, _repairedWindows - 1);
        _windows[_slot] = (decision.Sample, decision.IsTrusted && _repairedWindows == 0);
        _slot = (_slot + 1) % HistoryHops;
    }

    /// <summary>Hands a trial to the fitting thread, unless that is busy or the trial is spoiled.</summary>
    public void Learn(LearnTrial trial)
    {
        if (!IsBusy && trial.ClassIndex < _model.Classes.Count && TryAverage(trial.CueSample))
        {
            _trialLabel = trial.ClassIndex;
            IsBusy = true;
            _handedOver.Release();
        }
    }

    /// <summary>Waits for the fit that is under way, and puts it to use.</summary>
    public void Update()
    {
        if (IsBusy)
        {
            _fitted.Wait();
            _current = _next;
            IsBusy = false;
        }
    }

    public void Dispose()
    {
        if (_closing)
        {
            return;
        }

        _closing = true;
        _handedOver.Release();
        _fitting.Join();
        _handedOver.Dispose();
        _fitted.Dispose();
    }

    private Span<float> Row(int slot) => _history.AsSpan(slot * _width, _width);

    // A trial with a gap, an artifact, a repaired channel or doubted signal teaches nothing.
    private bool TryAverage(long cueSample)
    {
        (long first, long last) = _timing.Scored(cueSample, _model.WindowSeconds);
        int count = 0;
        Array.Clear(_trialMean);
        for (int slot = 0; slot < HistoryHops; slot++)
        {
            (long sample, bool trusted) = _windows[slot];
            if (trusted && sample >= first && sample <= last)
            {
                TensorPrimitives.Add(_trialMean, Row(slot), _trialMean);
                count++;
            }
        }

        TensorPrimitives.Divide(_trialMean, count, _trialMean);
        int expected = Hop.Count(Trial.EndSeconds - Trial.StartSeconds - _model.WindowSeconds);
        return count > 0 && count >= expected - 1;
    }

    private void FitTrials()
    {
        List<TrialMean> trials = [];
        _handedOver.Wait();
        while (!_closing)
        {
            if (trials.Count == MostTrials)
            {
                trials.RemoveAt(0);
            }

            trials.Add(new TrialMean(_trialMean[.._features], _trialMean[_features..], _trialLabel));
            try
            {
                _next = trials.Count >= FewestTrials ? _fit(trials, _model.Classes.Count) : null;
            }
            catch (Exception failure)
            {
                _tell($"Learning from a trial failed, and the classifier stays as it was: {failure.Message}");
            }

            _fitted.Release();
            _handedOver.Wait();
        }
    }
}
