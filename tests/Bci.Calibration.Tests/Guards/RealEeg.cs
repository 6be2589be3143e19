using System.Collections.Concurrent;
using Bci.Bench.Faults;
using Bci.Core;
using Bci.Core.Guards;
using Bci.Formats;
using Bci.Runtime;

namespace Bci.Calibration.Tests.Guards;

/// <summary>One hop of the live decoder, and the channels that it took for noisy.</summary>
internal sealed record GuardedHop(double Seconds, Decision Decision, string[] Noisy, int LeaningClass);

/// <summary>The first two minutes of public recordings, and a model of one person for each size of cap.</summary>
internal static class RealEeg
{
    public static readonly CalibrationOptions PhysioNet = new([new("left", "T1"), new("right", "T2")])
    {
        RestCue = "T0",
    };

    private const int KeptSeconds = 123;
    private static readonly ConcurrentDictionary<int, Lazy<CalibrationResult>> Models = [];

    public static Take Read(string file, double seconds = KeptSeconds)
    {
        using IRecording recording = Recordings.Open(TestEnvironment.Shared("data", file));
        long count = (long)Math.Min(recording.SampleCount, seconds * recording.Signal.SampleRateHz);
        float[] samples = new float[count * recording.Signal.Channels.Count];
        recording.Read(samples);
        return new Take(recording.Signal, samples, [.. recording.Markers.Where(marker => marker.Sample < count)]);
    }

    /// <summary>A run that the cap's model has not seen.</summary>
    public static Take TestRun(int cap) =>
        cap switch
        {
            3 => Read("graz-2b/B0104E.edf"),
            15 => Read("peterson/sub-02_task-MIvsRest_run-3_eeg.edf"),
            _ => Read("physionet/S001R12.edf"),
        };

    public static CalibrationResult Model(int cap) =>
        Models.GetOrAdd(cap, new Lazy<CalibrationResult>(() => Calibrate(cap))).Value;

    public static Take Planted(this Take take, double fromSeconds, double toSeconds, Action<PlantedFault> plant)
    {
        float[] samples = [.. take.Samples];
        plant(new PlantedFault(take.Signal, samples, fromSeconds, toSeconds, seed: 1));
        return take with { Samples = samples };
    }

    public static List<GuardedHop> Watch(this CalibrationResult result, Take take)
    {
        using Model model = result.Load();
        BciDecoder decoder = model.CreateDecoder(take.Signal);
        List<GuardedHop> hops = [];
        ReadOnlySpan<float> samples = take.Samples;
        while (decoder.TryDecode(ref samples, out Decision decision))
        {
            IEnumerable<string> noisy = model.Description.Channels.Where(
                (_, channel) => decoder.FrontEnd.FaultOf(channel) == ChannelFault.Noisy
            );
            hops.Add(new(decision.Sample / take.Signal.SampleRateHz, decision, [.. noisy], decoder.LeaningClass));
        }

        return hops;
    }

    public static GuardedHop[] Between(this List<GuardedHop> hops, double fromSeconds, double toSeconds) =>
        [.. hops.Where(hop => hop.Seconds >= fromSeconds && hop.Seconds < toSeconds)];

    public static int Commands(this IEnumerable<GuardedHop> hops) => hops.Count(hop => hop.Decision.Command >= 0);

    private static CalibrationResult Calibrate(int cap)
    {
        if (cap == 3)
        {
            return Read("graz-2b/B0103T.edf", seconds: 480).Calibrate(new(Takes.Hands));
        }

        if (cap == 15)
        {
            var grasp = new CalibrationOptions([new("grasp", "OVTK_GDF_Right")]) { RestCue = "OVTK_GDF_Tongue" };
            return Read("peterson/sub-02_task-MIvsRest_run-1_eeg.edf", seconds: 480).Calibrate(grasp);
        }

        Take[] runs = [Read("physionet/S001R04.edf"), Read("physionet/S001R08.edf")];
        return Calibrator.Calibrate([.. runs.Select(run => run.Open())], PhysioNet);
    }
}
