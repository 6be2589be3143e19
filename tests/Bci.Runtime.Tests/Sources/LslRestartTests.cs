using System.Collections.Concurrent;
using Bci.Core;
using Bci.Runtime.Lsl;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Tests.Pipeline;
using Bci.Runtime.Timing;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Sources;

public class LslRestartTests
{
    private readonly string _name = UniqueName();

    private string CuesName => $"cues-{_name}";

    [LslFact]
    public void MarkerProgram_Restarted_IsJoinedAgainAndItsAbsenceIsMarked()
    {
        using var amplifier = new TestAmplifier(_name).Send(LeftHand(120));
        using var rig = new Rig($"lsl:name={_name}", CuesName);
        for (int run = 1; run <= 3; run++)
        {
            using (var cues = LslOutlet.ForMarkers(CuesName, "Markers", CuesName))
            {
                Await(() => cues.HasConsumers, "the marker inlet");
                rig.AwaitSamples(rig.Pipeline.SampleCount + RateHz);
                cues.Push($"cue {run}", Clock.NowSeconds);
                rig.AwaitSamples(rig.Pipeline.SampleCount + (RateHz / 2));
            }

            rig.AwaitSamples(rig.Pipeline.SampleCount + RateHz);
        }

        string[] labels = [.. rig.Finish().Markers.Select(marker => marker.Label).Where(IsCueOrOutage)];

        const string Lost = "bci:markers-lost";
        const string Back = "bci:markers-back";
        Assert.Equal(["cue 1", Lost, Back, "cue 2", Lost, Back, "cue 3"], labels.Take(7));
        Assert.Contains(rig.Told, message => message.Contains("is back after", StringComparison.Ordinal));

        static bool IsCueOrOutage(string label) =>
            label.StartsWith("cue", StringComparison.Ordinal) || label is Lost or Back;
    }

    [LslFact]
    public void MarkerProgram_ThatEndsBeforeItsEventsArePulled_LosesNone()
    {
        using var directory = new LslDirectory();
        using var markers = new MarkerInlets(CuesName);
        using var watcher = new LslWatcher(directory, markers, signal: null, _ => { });
        using (var cues = LslOutlet.ForMarkers(CuesName, "Markers", CuesName))
        {
            Await(() => markers.Missing is null, "the join");
            cues.Push("left", Clock.NowSeconds);
            cues.Push("end", Clock.NowSeconds);
            Thread.Sleep(500);
        }

        Await(() => markers.Missing is not null, "the loss");
        List<string> labels = [];
        Await(PullUntilLost, "the mark of the loss");

        Assert.Equal(["left", "end", MarkerOutages.LostLabel], labels);

        bool PullUntilLost()
        {
            if (markers.TryPull(out string label, out _))
            {
                labels.Add(label);
            }

            return label == MarkerOutages.LostLabel;
        }
    }

    [LslFact]
    public void Source_RestartedFiveTimes_IsJoinedEachTimeAndLeavesNoThread()
    {
        var amplifier = new TestAmplifier(_name).Send(LeftHand(60));
        using var rig = new Rig($"lsl:name={_name}");
        for (int restart = 0; restart < 5; restart++)
        {
            // While the old one still holds its port, so that nothing answers there afterwards.
            var next = new TestAmplifier(_name);
            amplifier.Dispose();
            amplifier = next.Send(LeftHand(60));
            Await(() => next.Sent > RateHz / 2, "the new connection");
        }

        // On Linux, liblsl names the thread that fetches a description after the stream.
        Await(() => !ThreadNames().Contains($"I_{_name[..12]}"), "the end of liblsl's threads");
        Marker[] markers = rig.Finish().Markers;
        amplifier.Dispose();

        Assert.True(markers.Count(marker => marker.IsGap) >= 4);
    }

    [LslFact]
    public void Twin_ThatRanBesideTheSignal_IsNotTakenWhenTheSignalEnds()
    {
        using var first = new TestAmplifier(_name).Send(LeftHand(60));
        using var rig = new Rig($"lsl:name={_name}");
        using var twin = new TestAmplifier(_name).Send(LeftHand(60));
        rig.AwaitTold("is never taken for it");
        first.Dispose();
        Thread.Sleep(3000);

        Assert.Equal(0, twin.Sent);
    }

    [LslFact]
    public void Watcher_WhosePollThrows_TellsAndGoesOn()
    {
        ConcurrentQueue<string> told = new();
        using var directory = new LslDirectory();
        using var markers = new MarkerInlets(CuesName);
        using var watcher = new LslWatcher(directory, markers, signal: null, TellAndThrow);
        for (int run = 0; run < 2; run++)
        {
            using (LslOutlet.ForMarkers(CuesName, "Markers", CuesName))
            {
                Await(() => markers.Missing is null, "the join");
            }

            Await(() => markers.Missing is not null, "the loss");
        }

        Assert.Contains("The search for LSL streams failed, and is tried again: Planted.", told);

        void TellAndThrow(string message)
        {
            told.Enqueue(message);
            throw new InvalidOperationException("Planted.");
        }
    }

    private static List<string> ThreadNames()
    {
        List<string> names = [];
        foreach (string task in OperatingSystem.IsLinux() ? Directory.GetDirectories("/proc/self/task") : [])
        {
            try
            {
                names.Add(File.ReadAllText(Path.Combine(task, "comm")).Trim());
            }
            catch (IOException)
            {
                // The thread has ended meanwhile.
            }
        }

        return names;
    }
}
