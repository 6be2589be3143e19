using Bci.Calibration.Storage;
using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>One recording as the front end delivers it, hop by hop.</summary>
/// <param name="Pooled">From another day or person: aligned on its own, learned at a low weight, never scored.</param>
internal sealed record Run(string Name, CueSchedule Schedule, Run.Step[] Hops, bool Pooled)
{
    // The controller hears this much before a span that is scored, so that its smoothing is as it would be live.
    private const double LeadSeconds = 1.5;

    /// <summary>Null for signal that was not read from a recording.</summary>
    public Fingerprint? Fingerprint { get; init; }

    public static Run Read(
        IRecording recording,
        IReadOnlyList<string> channels,
        CueSchedule schedule,
        bool pooled,
        RowStore store,
        CancellationToken cancellation
    )
    {
        var frontEnd = new FrontEnd(channels, recording.Signal, $"'{recording.Name}'");
        var fingerprint = new FingerprintReader(recording.Signal);
        List<Step> hops = [];
        bool afterGap = false;
        bool[] dead = new bool[channels.Count];
        bool[] noisy = new bool[channels.Count];
        recording.Stream(AddHops, StartAnew, cancellation);
        return new Run(recording.Name, schedule, [.. hops], pooled) { Fingerprint = fingerprint.ToFingerprint() };

        void AddHops(ReadOnlySpan<float> block)
        {
            fingerprint.Add(block);
            while (frontEnd.TryNextHop(ref block))
            {
                dead = Shared(dead, frontEnd.Flat);
                noisy = Shared(noisy, frontEnd.Guard.Loud);
                StoredRow samples = store.Add(frontEnd.Samples.ToArray());
                string? culprit = frontEnd.Culprit < 0 ? null : channels[frontEnd.Culprit];
                hops.Add(
                    new Step(frontEnd.Position, samples, frontEnd.Faulty, dead, noisy, afterGap) { Culprit = culprit }
                );
                afterGap = false;
            }
        }

        void StartAnew()
        {
            frontEnd.Skip(0);
            afterGap = true;
        }
    }

    /// <summary>The hops that end between two input samples, both included.</summary>
    public (int First, int End) HopsBetween((long First, long Last) samples) =>
        SampleOrder.Between(Hops, hop => hop.Sample, samples);

    /// <summary>
    /// The hops that the controller needs in order to be scored on some of this run's trials and rest.
    /// </summary>
    public IEnumerable<(int First, int End)> HopsToScore(CueSchedule schedule)
    {
        long lead = (long)(LeadSeconds * schedule.SampleRateHz);
        IEnumerable<(long First, long Last)> trials = schedule.Trials.Select(schedule.Answering);
        trials = trials.Concat(
            schedule.Trials.Select(trial => (schedule.Answering(trial).First, schedule.Scored(trial, 0).Last))
        );
        IEnumerable<(long First, long Last)> rests = schedule.Rests.Select(rest => (rest.Start, rest.End));
        return trials.Concat(rests).Select(span => HopsBetween((span.First - lead, span.Last)));
    }

    /// <summary>The hops that end between two times after a cue.</summary>
    public (int First, int End) HopsAfter(Trial trial, double fromSeconds, double toSeconds)
    {
        long first = trial.Sample + (long)(fromSeconds * Schedule.SampleRateHz) + 1;
        long last = trial.Sample + (long)(toSeconds * Schedule.SampleRateHz);
        return HopsBetween((first, last));
    }

    public Run KeepChannels(int[] kept, RowStore store) =>
        this with
        {
            Hops = Array.ConvertAll(Hops, hop => hop.KeepChannels(kept, store)),
        };

    // Hops share one array of flags until a flag changes.
    private static bool[] Shared(bool[] last, ReadOnlySpan<bool> flags) =>
        flags.SequenceEqual(last) ? last : flags.ToArray();

    /// <param name="Sample">The input samples consumed when the hop was complete.</param>
    /// <param name="Stored">[sample, channel].</param>
    /// <param name="Dead">[channel]: flat or missing.</param>
    /// <param name="Noisy">[channel]: too loud, as recorded. <see cref="NoiseRepair"/> replaces its samples.</param>
    internal sealed record Step(long Sample, StoredRow Stored, bool Faulty, bool[] Dead, bool[] Noisy, bool AfterGap)
    {
        /// <summary>The name of the channel that made it faulty, if it was a single one.</summary>
        public string? Culprit { get; init; }

        /// <summary>[sample, channel]. In a long calibration, each use reads them from a file.</summary>
        public float[] Samples => Stored.Read();

        /// <summary>Nothing is learned from a hop in which a channel is dead.</summary>
        public bool Spoiled => Faulty || Dead.AsSpan().Contains(true);

        public Step KeepChannels(int[] kept, RowStore store)
        {
            float[] all = Samples;
            float[] samples = new float[Hop.Samples * kept.Length];
            for (int sample = 0; sample < Hop.Samples; sample++)
            {
                for (int i = 0; i < kept.Length; i++)
                {
                    samples[(sample * kept.Length) + i] = all[(sample * Dead.Length) + kept[i]];
                }
            }

            return this with
            {
                Stored = store.Add(samples),
                Dead = Array.ConvertAll(kept, channel => Dead[channel]),
                Noisy = Array.ConvertAll(kept, channel => Noisy[channel]),
            };
        }
    }
}
