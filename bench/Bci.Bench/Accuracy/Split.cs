using Bci.Core;
using Bci.Formats;

namespace Bci.Bench.Accuracy;

/// <summary>A recording in memory that can be opened any number of times.</summary>
internal sealed record Take(string Name, SignalInfo Signal, float[] Samples, IReadOnlyList<Marker> Markers)
{
    public static Take Read(string path)
    {
        using IRecording recording = Recordings.Open(path);
        float[] samples = new float[recording.SampleCount * recording.Signal.Channels.Count];
        recording.Read(samples);
        return new Take(Path.GetFileName(path), recording.Signal, samples, recording.Markers);
    }

    public static IRecording[] Open(Take[] takes) => Array.ConvertAll(takes, take => take.Open());

    public IRecording Open() => new MemoryRecording(Name, Signal, Samples, Markers);
}

/// <summary>One calibration and the unseen recordings that it is scored on.</summary>
/// <param name="Others">Every recording of every other person.</param>
internal sealed record Split(Take[] Train, Take[] Test, Take[] Others, ClassCue[] Classes, string? RestCue)
{
    public static Split[] PhysioNet(string data) => DataSet.PhysioNet.Splits(data);

    public static Split[] Graz(string data) => DataSet.Graz.Splits(data);
}
