using Bci.Core;
using Bci.Core.Decoding;
using Bci.Core.Scoring;
using Bci.Core.Signals;

namespace Bci.Calibration.Training;

/// <summary>One recording as the front end delivers it, hop by hop.</summary>
/// <param name="Pooled">From another day or person: aligned on its own, trained on at a low weight, never scored.</param>
internal sealed record Run(string Name, CueSchedule Schedule, Run.Step[] Hops, bool Pooled)
{
    private const double LeadSeconds = 1.5;

    public static Run Read(
        IRecording recording,
        IReadOnlyList<string> channels,
        CueSchedule schedule,
        bool pooled,
        CancellationToken cancellation
    )
    {
        var frontEnd = new FrontEnd(channels, recording.Signal, $"'{recording.Name}'");
        List<Step> hops = [];
        bool afterGap = false;
        bool[] dead = new bool[channels.Count];
        recording.Stream(
            block =>
            {
                while (frontEnd.TryNextHop(ref block))
                {
                    dead = frontEnd.Dead.SequenceEqual(dead) ? dead : frontEnd.Dead.ToArray();
                    hops.Add(new Step(frontEnd.Position, frontEnd.Samples.ToArray(), frontEnd.Faulty, dead, afterGap));
                    afterGap = false;
                }
            },
            onGap: () =>
            {
                frontEnd.Skip(0);
                afterGap = true;
            },
            cancellation
        );
        return new Run(recording.Name, schedule, [.. hops], pooled);
    }

    /// <summary>The hops that end between two input samples, both included.</summary>
    public (int First, int End) HopsBetween((long First, long Last) samples) =>
        SampleOrder.Between(Hops, hop => hop.Sample, samples);

    /// <summary>The scored hops and those just before them, so that the smoothing is as it would be live.</summary>
    public (int First, int End) HopsWithLead((long First, long Last) scored) =>
        HopsBetween((scored.First - (long)(LeadSeconds * Schedule.SampleRateHz), scored.Last));

    /// <summary>The hops that end between two times after a cue.</summary>
    public (int First, int End) HopsAfter(Trial trial, double fromSeconds, double toSeconds) =>
        HopsBetween(
            (
                trial.Sample + (long)(fromSeconds * Schedule.SampleRateHz) + 1,
                trial.Sample + (long)(toSeconds * Schedule.SampleRateHz)
            )
        );

    public Run KeepChannels(int[] kept) =>
        this with
        {
            Hops =
            [
                .. Hops.Select(hop =>
                {
                    float[] samples = new float[Hop.Samples * kept.Length];
                    for (int i = 0; i < samples.Length; i++)
                    {
                        samples[i] = hop.Samples[(i / kept.Length * hop.Dead.Length) + kept[i % kept.Length]];
                    }

                    return hop with
                    {
                        Samples = samples,
                        Dead = Array.ConvertAll(kept, channel => hop.Dead[channel]),
                    };
                }),
            ],
        };

    /// <param name="Sample">The input samples consumed when the hop was complete.</param>
    /// <param name="Samples">[sample, channel].</param>
    internal sealed record Step(long Sample, float[] Samples, bool Faulty, bool[] Dead, bool AfterGap)
    {
        /// <summary>Calibration repairs no channel, so it learns from no hop in which one is dead.</summary>
        public bool Spoiled => Faulty || Dead.AsSpan().Contains(true);
    }
}
