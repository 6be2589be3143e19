namespace Bci.Calibration.Training;

/// <summary>A thread-safe least-recently-used cache, so that work which all folds share is done once.</summary>
internal sealed class RecentResults(int capacity)
{
    private readonly OrderedDictionary<string, Lazy<object>> _results = [];

    public T Get<T>(string key, Func<T> compute)
        where T : class
    {
        Lazy<object>? result;
        lock (_results)
        {
            // Removing and adding moves the entry to the end.
            _results.Remove(key, out result);
            result ??= new Lazy<object>(compute);
            _results.Add(key, result);
            if (_results.Count > capacity)
            {
                _results.RemoveAt(0);
            }
        }

        return (T)result.Value;
    }
}
