namespace Bci.Formats.Reading;

/// <summary>Runs, epochs or buffers, end to end. Only one is open at a time.</summary>
internal sealed class JoinedSource : ISampleSource
{
    private readonly List<long> _starts = [];
    private readonly List<Func<ISampleSource>> _parts = [];
    private ISampleSource? _open;
    private int _openIndex = -1;

    public long SampleCount { get; private set; }

    public void Add(long sampleCount, Func<ISampleSource> open)
    {
        if (sampleCount > 0)
        {
            _starts.Add(SampleCount);
            _parts.Add(open);
            SampleCount += sampleCount;
        }
    }

    public void Read(long first, Span<float> block, RawChannel?[] channels)
    {
        while (block.Length >= channels.Length)
        {
            int found = _starts.BinarySearch(first);
            int index = found >= 0 ? found : ~found - 1;
            if (index != _openIndex)
            {
                _open = _parts[index]();
                _openIndex = index;
            }

            long end = index + 1 < _starts.Count ? _starts[index + 1] : SampleCount;
            int count = (int)Math.Min(block.Length / channels.Length, end - first);
            _open!.Read(first - _starts[index], block[..(count * channels.Length)], channels);
            block = block[(count * channels.Length)..];
            first += count;
        }
    }
}
