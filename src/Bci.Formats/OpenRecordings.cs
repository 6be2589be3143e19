using Bci.Core;

namespace Bci.Formats;

/// <summary>Closes several recordings together.</summary>
internal sealed class OpenRecordings : IDisposable
{
    private readonly List<IRecording> _recordings = [];

    public IRecording[] Add(IRecording[] recordings)
    {
        _recordings.AddRange(recordings);
        return recordings;
    }

    public IRecording[] Open(IEnumerable<string> paths, ReadOptions? options = null)
    {
        int first = _recordings.Count;
        foreach (string path in paths)
        {
            _recordings.Add(Recordings.Open(path, options));
        }

        return [.. _recordings[first..]];
    }

    public void Dispose()
    {
        foreach (IRecording recording in _recordings)
        {
            recording.Dispose();
        }
    }
}
