namespace Bci.Calibration.Training;

/// <summary>Keeps the results that were used last, so that work which is the same in every fold is done once.</summary>
internal sealed class RecentResults(int capacity)
{
    private readonly OrderedDictionary<string, Lazy<object>> _results = [];

    public T Get<T>(string key, Func<T> compute)
        where T : class
    {
        Lazy<object>? result;
        lock (_results)
        {
            _results.Remove(key, out result);
            _results[key] = result ??= new Lazy<object>(compute);
            if (_results.Count > capacity)
            {
                _results.RemoveAt(0);
            }
        }

        return (T)result.Value;
    }
}
