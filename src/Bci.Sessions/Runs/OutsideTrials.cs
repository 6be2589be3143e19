using System.Collections.Immutable;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>Follows the trials that an application cues, and voids those that it discards or a fault cuts.</summary>
/// <remarks>
/// For a trial that is requested it writes the cue and the rest after it. Among an application's own markers it writes
/// no cue and no rest, since only the application knows what the person is doing.
/// </remarks>
/// <param name="mark">Marks a label at this moment.</param>
internal sealed class OutsideTrials(OutsideCues plan, RunParts parts, Action<string> mark)
{
    public const int MostTrials = 10_000;
    public const double UsualSeconds = 4;
    private const double LongestSeconds = 60;

    // After a requested trial the person is taken to rest for this long. Later they may be playing.
    private const double RestSeconds = 4;

    private readonly RepeatedCues _repeats = new(parts.Signal.SampleRateHz);
    private readonly List<long> _cueSamples = [];
    private ImmutableList<TrialView> _trials = [];
    private RunningTrial? _running;
    private long? _restEndSample;
    private bool _writesCues;
    private bool _toldOfShortTrials;

    public IReadOnlyList<TrialView> Trials => _trials;

    /// <summary>The class that is being imagined; null between trials.</summary>
    public string? Current => _running is null ? null : _trials[^1].ClassName;

    /// <summary>Whether the recording holds rest that thresholds can be fitted on.</summary>
    public bool HasRest { get; private set; }

    public int CountOf(string className) =>
        _trials.Count(trial => trial.State == TrialState.Kept && trial.ClassName == className);

    public void Begin(CueRequest cue)
    {
        (string name, string label) = ClassNamed(cue.ClassName);
        double seconds = cue.Seconds ?? UsualSeconds;
        if (!(seconds is >= Trial.EndSeconds and <= LongestSeconds))
        {
            throw new BadInputException(
                $"A trial of {seconds} s cannot be used. Give {Trial.EndSeconds} to {LongestSeconds} s."
            );
        }

        RequireRoom();
        _writesCues = true;
        _restEndSample = null;
        Add(name, parts.Pipeline.SampleCount, seconds, awaitedLabel: label);
        mark(label);
    }

    /// <param name="number">Null for the last trial.</param>
    public void Discard(int? number)
    {
        int index = IndexOf(number);
        if (_trials[index].State is TrialState.Discarded or TrialState.Void)
        {
            return;
        }

        Void(index, TrialState.Discarded);
    }

    /// <summary>A trial counts unless it is discarded, so this only confirms that it does.</summary>
    public void Keep(int? number)
    {
        TrialView trial = _trials[IndexOf(number)];
        if (trial.State is TrialState.Discarded or TrialState.Void)
        {
            throw new WrongMomentException($"Trial {trial.Number} is marked as void in the recording. Cue it again.");
        }
    }

    public void Take(Marker marker)
    {
        int cued = CueSchedule.ClassOf(marker.Label, plan.Options.Classes);
        if (!_writesCues && _repeats.IsRepeat(marker, cued, IsRest(marker.Label)))
        {
            return;
        }

        if (_running is { } running && running.AwaitedLabel == marker.Label)
        {
            Place(running, marker.Sample);
            return;
        }

        HasRest |= IsRest(marker.Label);
        if (marker.IsGap)
        {
            VoidRunning("the signal broke off");
        }
        else if (ClassCuedBy(marker.Label) is { } name)
        {
            Follow(name, marker.Sample);
        }
        else if (IsRest(marker.Label) && !_writesCues)
        {
            EndAt(marker.Sample);
        }
    }

    /// <summary>Gives the trial that has just ended its outcome.</summary>
    public void Judge(TrialOutcome outcome)
    {
        int index = _trials.FindLastIndex(trial => trial.State != TrialState.Running);
        bool mayBeRunning = _running is not null && Length(_running) >= Samples(Trial.EndSeconds);
        index = mayBeRunning ? _trials.Count - 1 : index;
        if (index >= 0 && _trials[index].ClassName == outcome.CuedName)
        {
            _trials = _trials.SetItem(index, _trials[index] with { Outcome = outcome });
        }
    }

    public void Step()
    {
        long now = parts.Pipeline.SampleCount;
        if (!parts.Pipeline.IsFlowing)
        {
            VoidRunning("the signal broke off");
        }

        if (_running is { AwaitedLabel: null } running && Length(running) >= running.LengthSamples)
        {
            SetState(_trials.Count - 1, TrialState.Kept);
            End(running);
        }

        if (now >= _restEndSample)
        {
            EndRest();
        }
    }

    public void VoidRunning(string cause)
    {
        if (_running is not { IsDiscarded: false })
        {
            return;
        }

        parts.Pipeline.Tell($"Trial {_trials.Count} is void because {cause}.");
        Void(_trials.Count - 1, TrialState.Void);
    }

    /// <summary>What follows is no rest, whatever marker came last.</summary>
    public void EndRest()
    {
        _restEndSample = null;
        mark(MarkerLabels.Break);
    }

    private (string Name, string Label) ClassNamed(string name)
    {
        ClassCue? known = plan.Options.Classes.FirstOrDefault(known =>
            known.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
        );
        if (MarkerLabels.NamesRest(name))
        {
            return (known?.Name ?? MarkerLabels.Rest, MarkerLabels.RestTrial);
        }

        if (known is null)
        {
            IEnumerable<string> names = plan.Options.Classes.Select(other => other.Name).Append(MarkerLabels.Rest);
            throw new BadInputException($"There is no class '{name}'. Give {string.Join(", ", names.Distinct())}.");
        }

        return (known.Name, known.Cue);
    }

    private void RequireRoom()
    {
        if (_running is not null)
        {
            throw new WrongMomentException($"Trial {_trials.Count} is still running. Wait for its end, or discard it.");
        }

        if (!parts.Pipeline.IsFlowing)
        {
            throw new WrongMomentException("No usable signal is arriving, so the trial would be lost. Wait for it.");
        }

        if (_trials.Count >= MostTrials || parts.Memory?.IsFull == true)
        {
            throw new WrongMomentException(
                $"A run takes at most {MostTrials} trials, within its first gigabyte of signal. Start a new run."
            );
        }
    }

    private int IndexOf(int? number)
    {
        int index = (number ?? _trials.Count) - 1;
        if (index < 0 || index >= _trials.Count)
        {
            throw new BadInputException($"There is no such trial. This run has had {_trials.Count}.");
        }

        return index;
    }

    private bool IsRest(string label) =>
        label == MarkerLabels.RestTrial || (plan.Options.RestCue is { } cue && CueLabels.Matches(label, cue));

    private string? ClassCuedBy(string label)
    {
        IReadOnlyList<ClassCue> classes = plan.Options.Classes;
        if (label == MarkerLabels.RestTrial)
        {
            return ClassNamed(MarkerLabels.Rest).Name;
        }

        // The rest that is written after a requested trial is a pause, although a switch has it as a class.
        int index = CueSchedule.ClassOf(label, classes);
        bool isOwnPause = _writesCues && IsRest(label);
        return index < 0 || isOwnPause ? null : classes[index].Name;
    }

    private void Follow(string className, long sample)
    {
        if (_running?.AwaitedLabel is not null || _trials.Count >= MostTrials)
        {
            return;
        }

        EndAt(sample);
        _restEndSample = null;
        Add(className, sample, UsualSeconds, awaitedLabel: null);
    }

    private void Add(string className, long sample, double seconds, string? awaitedLabel)
    {
        _trials = _trials.Add(new TrialView(_trials.Count + 1, className, TrialState.Running));
        _cueSamples.Add(sample);
        _running = new RunningTrial(Samples(seconds), IsRequested: awaitedLabel is not null)
        {
            AwaitedLabel = awaitedLabel,
        };
    }

    private void Place(RunningTrial running, long sample)
    {
        running.AwaitedLabel = null;
        _cueSamples[^1] = sample;
        HasRest = true;
        if (running.IsDiscarded)
        {
            Void(_trials.Count - 1, _trials[^1].State);
        }
    }

    private void EndAt(long sample)
    {
        if (_running is not { AwaitedLabel: null })
        {
            return;
        }

        bool isShort = sample - _cueSamples[^1] < Samples(Trial.EndSeconds);
        if (isShort && !_toldOfShortTrials)
        {
            _toldOfShortTrials = true;
            parts.Pipeline.Tell(
                $"Trial {_trials.Count} was ended before {Trial.EndSeconds} s, which is how much of each is trained "
                    + "on. Let the application's trials last longer."
            );
        }

        SetState(_trials.Count - 1, TrialState.Kept);
        _running = null;
    }

    private void Void(int index, TrialState state)
    {
        SetState(index, state);
        RunningTrial? running = index == _trials.Count - 1 ? _running : null;
        if (running is { AwaitedLabel: not null })
        {
            // Its cue's sample is not known yet, so the marker is written when it is.
            running.IsDiscarded = true;
            return;
        }

        // This marker goes only into the recording: through the pipeline it would end whichever trial is running now.
        var marker = new Marker(_cueSamples[index] + 1, Marker.VoidLabel);
        parts.Recorder?.Mark(marker.Sample, marker.Label);
        parts.Memory?.Append(marker);
        if (running is not null)
        {
            mark(Marker.VoidLabel);
            _running = null;

            // The person may go on imagining, so no rest follows a requested trial: it ends at the next step.
            _restEndSample = running.IsRequested ? 0 : null;
        }
    }

    private void End(RunningTrial running)
    {
        _running = null;
        if (running.IsRequested)
        {
            mark(plan.Options.RestCue ?? MarkerLabels.Rest);
            _restEndSample = parts.Pipeline.SampleCount + Samples(RestSeconds);
        }
    }

    private void SetState(int index, TrialState state) =>
        _trials = _trials.SetItem(index, _trials[index] with { State = state });

    private long Length(RunningTrial running) =>
        running.AwaitedLabel is null ? parts.Pipeline.SampleCount - _cueSamples[^1] : 0;

    private long Samples(double seconds) => (long)Math.Ceiling(seconds * parts.Signal.SampleRateHz);

    private sealed record RunningTrial(long LengthSamples, bool IsRequested)
    {
        /// <summary>The cue of a requested trial, until its marker has found its sample.</summary>
        public string? AwaitedLabel { get; set; }

        /// <summary>Whether it is to be voided as soon as its sample is known.</summary>
        public bool IsDiscarded { get; set; }
    }
}
