using System.Collections.Concurrent;
using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Features;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Runtime.Pipeline;

namespace Bci.Runtime.Learning;

/// <summary>A model's classifier, corrected after each cued trial of a feedback run. The fitting has a thread of its own.</summary>
/// <remarks>
/// Two control markers determine everything: one hands a trial over, the other swaps the result in. A live run issues the
/// second when the fit is ready, and a replay waits for the fit when it meets it, so both decide alike.
/// </remarks>
internal sealed class TrialLearner : IClassifier, IDisposable
{
    private const int HistoryHops = 10 * Hop.PerSecond;
    private const int FewestLessons = 4,
        MostLessons = 80;

    private readonly ModelDescription _model;
    private readonly IClassifier _calibrated;
    private readonly CueSchedule _timing;
    private readonly ClassCue[] _cuesAndNames;
    private readonly int _features,
        _width;
    private readonly ConcurrentQueue<(long DueSample, string Label)> _cues = new();
    private readonly SemaphoreSlim _handedOver = new(0),
        _fitted = new(0);
    private readonly Thread _fitting;

    // A row is a window's features followed by its log-probabilities.
    private readonly float[] _history,
        _lesson;
    private readonly (long Sample, bool Trusted)[] _windows = new (long, bool)[HistoryHops];
    private int _slot,
        _lessonLabel;
    private bool _awaitingSwap;
    private Correction? _current,
        _next;

    public TrialLearner(Model model, double sampleRateHz)
    {
        (_model, _calibrated, _timing) = (
            model.Description,
            model.CreateClassifier(),
            new CueSchedule(sampleRateHz, [], [], 0)
        );

        // Our own protocols cue a class by its name, whatever labels the model was calibrated on.
        _cuesAndNames = [.. _model.Classes, .. _model.Classes.Select(known => known with { Cue = known.Name })];

        // No linear term of a raw window helps, so a network learns its bias only.
        _features = _model.Chain.Branches.Any(branch => branch.Features is RawWindowSpec) ? 0 : model.FeatureCount;
        _width = _features + _model.Classes.Count;
        (_history, _lesson) = (new float[HistoryHops * _width], new float[_width]);
        _fitting = new Thread(FitLessons)
        {
            Name = "bci learner",
            IsBackground = true,
            Priority = ThreadPriority.BelowNormal,
        };
        _fitting.Start();
    }

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        _calibrated.Predict(features, probabilities);
        Span<float> row = Row(_slot);
        features[.._features].CopyTo(row);
        TensorPrimitives.Add(probabilities, 1e-12f, row[_features..]);
        TensorPrimitives.Log(row[_features..], row[_features..]);
        _current?.Apply(row[.._features], row[_features..], probabilities);
    }

    /// <summary>Files the last prediction under its decision.</summary>
    public void Observe(in Decision decision)
    {
        _windows[_slot] = (decision.Sample, decision.State is DecisionState.Idle or DecisionState.Active);
        _slot = (_slot + 1) % HistoryHops;
    }

    /// <summary>From any thread: notes a marker, in case it is a cue.</summary>
    public void Notice(Marker marker)
    {
        if (CueSchedule.ClassOf(marker.Label, _cuesAndNames) % _model.Classes.Count is >= 0 and var label)
        {
            _cues.Enqueue((_timing.Scored(marker.Sample, 0).Last, $"{ControlLabels.Learn}{label}:{marker.Sample}"));
        }
    }

    /// <summary>The control marker that is due in a live run, if one is.</summary>
    public string? Due(long position) =>
        _awaitingSwap ? (_fitted.CurrentCount > 0 ? ControlLabels.Update : null)
        : _cues.TryPeek(out var cue) && cue.DueSample <= position && _cues.TryDequeue(out cue) ? cue.Label
        : null;

    public void Apply(string label)
    {
        if (_awaitingSwap && label == ControlLabels.Update)
        {
            _fitted.Wait();
            (_current, _awaitingSwap) = (_next, false);
        }
        else if (!_awaitingSwap && TryParse(label, out _lessonLabel, out long cueSample) && TryAverage(cueSample))
        {
            _awaitingSwap = true;
            _handedOver.Release();
        }
    }

    public void Dispose()
    {
        Apply(ControlLabels.Update);
        _lessonLabel = -1;
        _handedOver.Release();
        _fitting.Join();
        _handedOver.Dispose();
        _fitted.Dispose();
    }

    private Span<float> Row(int slot) => _history.AsSpan(slot * _width, _width);

    private bool TryParse(string marker, out int label, out long cueSample)
    {
        (label, cueSample) = (0, 0);
        ReadOnlySpan<char> fields = marker.StartsWith(ControlLabels.Learn, StringComparison.Ordinal)
            ? marker.AsSpan(ControlLabels.Learn.Length)
            : [];
        return fields.IndexOf(':') is > 0 and var colon
            && int.TryParse(fields[..colon], out label)
            && (uint)label < _model.Classes.Count
            && long.TryParse(fields[(colon + 1)..], out cueSample);
    }

    // A trial with a gap or an artifact teaches nothing.
    private bool TryAverage(long cueSample)
    {
        (long first, long last) = _timing.Scored(cueSample, _model.WindowSeconds);
        int count = 0;
        Array.Clear(_lesson);
        for (int slot = 0; slot < HistoryHops; slot++)
        {
            if (_windows[slot].Trusted && _windows[slot].Sample >= first && _windows[slot].Sample <= last)
            {
                TensorPrimitives.Add(_lesson, Row(slot), _lesson);
                count++;
            }
        }

        TensorPrimitives.Divide(_lesson, count, _lesson);
        return count >= Hop.Count(Trial.EndSeconds - Trial.StartSeconds - _model.WindowSeconds) - 1 && count > 0;
    }

    private void FitLessons()
    {
        List<Lesson> lessons = [];
        for (_handedOver.Wait(); _lessonLabel >= 0; _handedOver.Wait())
        {
            lessons =
            [
                .. lessons.TakeLast(MostLessons - 1),
                new Lesson(_lesson[.._features], _lesson[_features..], _lessonLabel),
            ];
            _next = lessons.Count >= FewestLessons ? Correction.Fit(lessons, _model.Classes.Count) : null;
            _fitted.Release();
        }
    }
}
