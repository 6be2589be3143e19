using Bci.Core;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Runtime.Rehearsal;

/// <summary>The trials and the rest of one person's recordings, in order of time.</summary>
internal sealed class ClipLibrary
{
    private const double UsualTrialSeconds = 4;
    private const double ShortestRestSeconds = 1;
    private const double DriftHz = 0.5;
    private const long MostValues = 200_000_000;

    private readonly IReadOnlyList<ClassCue> _classes;

    /// <param name="classes">Those that no recording holds get no trials.</param>
    public ClipLibrary(IReadOnlyList<IRecording> recordings, IReadOnlyList<ClassCue> classes, string restCue)
    {
        _classes = classes;
        SignalInfo first = recordings[0].Signal;
        Signal = first with { Channels = [.. first.Channels.Where(channel => channel.Kind == ChannelKind.Eeg)] };
        Trials = classes.ToDictionary(known => known.Name, _ => new List<Clip>(), StringComparer.OrdinalIgnoreCase);
        if (recordings.Sum(recording => recording.SampleCount * recording.Signal.Channels.Count) > MostValues)
        {
            throw new BadInputException($"A rehearsal holds at most {MostValues} values. Give fewer recordings.");
        }

        foreach (IRecording recording in recordings)
        {
            Add(recording, restCue);
        }

        if (Rests.Count == 0 || Signal.Channels.Count == 0)
        {
            IEnumerable<string> labels = recordings[0].Markers.Select(marker => marker.Label).Distinct().Take(30);
            throw new BadInputException(
                $"A rehearsal needs EEG with rest between its trials, but '{recordings[0].Name}' has no rest marked "
                    + $"'{restCue}'. Its labels are {string.Join(", ", labels)}. Name that of rest, as in rest=T0."
            );
        }
    }

    public SignalInfo Signal { get; }

    /// <summary>By class name.</summary>
    public Dictionary<string, List<Clip>> Trials { get; }

    public List<Clip> Rests { get; } = [];

    private void Add(IRecording recording, string restCue)
    {
        double rateHz = Signal.SampleRateHz;
        if (recording.Signal.SampleRateHz != rateHz)
        {
            throw new BadInputException(
                $"'{recording.Name}' has {recording.Signal.SampleRateHz} Hz, but the first recording {rateHz} Hz. "
                    + "Rehearse with recordings of one rate."
            );
        }

        float[] samples = ReadWithoutDrift(recording);
        long count = samples.Length / Signal.Channels.Count;
        var schedule = CueSchedule.From(recording.Markers, rateHz, count, _classes, restCue);
        foreach (Trial trial in schedule.Trials)
        {
            long end = Math.Min(count, trial.Sample + (long)(UsualTrialSeconds * rateHz));
            Trials[_classes[trial.Label].Name].Add(new Clip(samples, trial.Sample, end));
        }

        foreach (RestPeriod rest in schedule.Rests)
        {
            // The first second would carry the end of a trial that was not cued here.
            (long start, long last) = schedule.Resting(rest);
            bool spansGap = recording.Markers.Any(marker =>
                marker.IsGap && marker.Sample > start && marker.Sample <= last
            );
            if (last - start >= ShortestRestSeconds * rateHz && !spansGap)
            {
                Rests.Add(new Clip(samples, start, last + 1));
            }
        }
    }

    // Offsets differ between the clips, and would make a step at each join. Missing values repeat the last one.
    private float[] ReadWithoutDrift(IRecording recording)
    {
        string[] names = [.. Signal.Channels.Select(channel => channel.Name)];
        int[] picked = ChannelNames.Locate(names, recording.Signal, $"'{recording.Name}'");
        int width = recording.Signal.Channels.Count;
        float[] all = new float[recording.SampleCount * width];
        int count = recording.Read(all);

        var highPass = new IirFilter(Butterworth.HighPass(2, DriftHz, Signal.SampleRateHz), picked.Length);
        float[] samples = new float[count * picked.Length];
        float[] last = new float[picked.Length];
        double[] row = new double[picked.Length];
        for (int sample = 0; sample < count; sample++)
        {
            for (int channel = 0; channel < picked.Length; channel++)
            {
                float value = all[(sample * width) + picked[channel]];
                last[channel] = float.IsFinite(value) ? value : last[channel];
                row[channel] = last[channel];
            }

            if (sample == 0)
            {
                highPass.Prime(row);
            }

            highPass.Process(row);
            for (int channel = 0; channel < picked.Length; channel++)
            {
                samples[(sample * picked.Length) + channel] = (float)row[channel];
            }
        }

        return samples;
    }
}
