namespace Bci.Runtime.Lsl;

/// <summary>Reports each other publisher of an outlet's name, from a thread of its own, until it is disposed.</summary>
internal sealed class LslNameWatch : IDisposable
{
    private const int PollMs = 700;

    private readonly LslOutlet _outlet;
    private readonly Action<string> _tell;
    private readonly ManualResetEventSlim _stop = new(initialState: false, spinCount: 0);
    private readonly Thread _thread;

    public LslNameWatch(LslOutlet outlet, Action<string> tell)
    {
        _outlet = outlet;
        _tell = tell;
        _thread = new Thread(Run) { Name = "bci LSL names", IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _stop.Set();
        _thread.Join();
    }

    private void Run()
    {
        try
        {
            using var directory = new LslDirectory();
            HashSet<string> told = [];
            while (!_stop.Wait(PollMs))
            {
                foreach (LslStream stream in directory.List())
                {
                    if (stream.Name == _outlet.Name && stream.SourceId != _outlet.SourceId && told.Add(stream.Uid))
                    {
                        _tell(Warning(stream));
                    }
                }
            }
        }
        catch (Exception)
        {
            // It would end the process, and the run does not depend on this check.
        }
    }

    private string Warning(LslStream other) =>
        $"Another program on {other.Host} also publishes the LSL stream '{other.Name}', so a client that looks for "
        + "that name may get another person's commands. Give each station its own name with --lsl NAME, or have "
        + $"clients ask for source_id={_outlet.SourceId}.";
}
