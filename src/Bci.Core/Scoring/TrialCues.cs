using Bci.Core.Control;

namespace Bci.Core.Scoring;

/// <summary>Tells a controller of a recording's trials as decoding reaches them.</summary>
internal sealed class TrialCues(CueSchedule schedule)
{
    private int _next;

    /// <summary>Begins every trial that is cued up to <paramref name="sample"/>.</summary>
    public void Announce(long sample, Controller controller)
    {
        while (_next < schedule.Trials.Count && schedule.Trials[_next].Sample <= sample)
        {
            Trial trial = schedule.Trials[_next];
            controller.BeginTrial(trial.Sample, trial.Label, (long)(Controller.TrialSeconds * schedule.SampleRateHz));
            _next++;
        }
    }
}
