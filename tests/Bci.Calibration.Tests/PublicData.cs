using Bci.Core;
using Bci.Formats;

namespace Bci.Calibration.Tests;

/// <summary>The public recordings, for tests that are marked as needing them.</summary>
internal static class PublicData
{
    public static readonly CalibrationOptions Hands = new([new("left", "T1"), new("right", "T2")])
    {
        RestCue = "T0",
        Survey = false,
    };

    public static readonly CalibrationOptions Grasp = new([new("grasp", "OVTK_GDF_Right")])
    {
        RestCue = "OVTK_GDF_Tongue",
    };

    public static Take PhysioNet(int person, int run) => Read("physionet", $"S{person:000}R{run:00}.edf");

    public static Take Peterson(int person, int run) =>
        Read("peterson", $"sub-{person:00}_task-MIvsRest_run-{run}_eeg.edf");

    public static Take Graz(string name) => Read("graz-2b", $"{name}.edf");

    private static Take Read(string folder, string name)
    {
        using IRecording recording = Recordings.Open(TestEnvironment.Shared("data", folder, name));
        float[] samples = new float[recording.SampleCount * recording.Signal.Channels.Count];
        recording.Read(samples);
        return new Take(recording.Signal, samples, recording.Markers);
    }
}
