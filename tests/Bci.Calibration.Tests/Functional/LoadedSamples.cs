namespace Bci.Calibration.Functional;

internal static class LoadedSamples
{
    /// <summary>A copy of all samples, [sample, channel].</summary>
    public static float[] ToArray(this LoadedRecording recording) => recording.Rows(0, recording.Length).ToArray();
}
