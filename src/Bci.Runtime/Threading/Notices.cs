namespace Bci.Runtime.Threading;

/// <summary>
/// Carries messages to the operator on a thread of its own, so that a blocked terminal holds up nothing.
/// </summary>
internal sealed class Notices
{
    private const int MostKept = 100;

    private readonly Mailbox<(string Text, bool IsWarning)> _waiting = new(capacity: 256, dropOldest: true);
    private readonly List<string> _warnings = [];
    private readonly Action<string>? _notify;
    private readonly Action<string>? _inform;
    private readonly Thread _thread;
    private string? _failure;

    /// <param name="inform">Gets the messages that are no warnings; if null, <paramref name="notify"/> does.</param>
    public Notices(Action<string>? notify, Action<string>? inform = null)
    {
        _notify = notify;
        _inform = inform ?? notify;
        _thread = new Thread(Run) { Name = "bci notices", IsBackground = true };
    }

    /// <summary>The first fault that cost data.</summary>
    public string? Failure => Volatile.Read(ref _failure);

    public void Start() => _thread.Start();

    public void Tell(string message, bool isWarning = true) => _waiting.TryPost((message, isWarning));

    public void Fail(string message)
    {
        Interlocked.CompareExchange(ref _failure, message, null);
        Tell(message);
    }

    /// <returns>The distinct warnings of the run.</returns>
    public string[] Finish()
    {
        _waiting.Close();
        _thread.Join(TimeSpan.FromSeconds(2));
        lock (_warnings)
        {
            return [.. _warnings];
        }
    }

    private void Run()
    {
        while (!_waiting.IsDone)
        {
            _waiting.Wait(Timeout.Infinite);
            while (_waiting.TryTake(out (string Text, bool IsWarning) notice))
            {
                if (notice.IsWarning)
                {
                    Keep(notice.Text);
                }

                Deliver(notice.Text, notice.IsWarning ? _notify : _inform);
            }
        }
    }

    private void Deliver(string message, Action<string>? receiver)
    {
        try
        {
            receiver?.Invoke(message);
        }
        catch (Exception failure)
        {
            // The run goes on, and its summary still has every warning.
            Keep($"A message could not be shown: {failure.Message}");
        }
    }

    private void Keep(string warning)
    {
        lock (_warnings)
        {
            if (_warnings.Count < MostKept && !_warnings.Contains(warning))
            {
                _warnings.Add(warning);
            }
        }
    }
}
