using Bci.Runtime.Sources;
using Bci.Sessions.Hosting;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Runs;

/// <summary>Opens a source in the background, since finding a stream is mostly waiting, and closes it again.</summary>
internal sealed class SourceConnection : IDisposable
{
    private readonly CancellationTokenSource _giveUp = new();
    private readonly Task<ISignalSource> _opening;
    private readonly string _address;

    public SourceConnection(RuntimeSettings settings, SessionOptions options)
    {
        _address = settings.Source;
        Func<CancellationToken, ISignalSource> open = options.OpenSource
            ?? (stop => SignalSources.Open(_address, settings.ToSourceOptions(), stop));
        _opening = Task.Factory.StartNew(
            () => open(_giveUp.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
    }

    /// <summary>A stand-in must go on where it stopped, or a feedback run would get the calibration's trials.</summary>
    public bool OutlastsRuns => _opening is { IsCompletedSuccessfully: true, Result: IRehearsalSource };

    public ISignalSource Wait(SessionHub hub)
    {
        if (_opening.IsCompletedSuccessfully)
        {
            return _opening.Result;
        }

        return hub.While($"Connecting to {_address}", stop => _opening.WaitAsync(stop).GetAwaiter().GetResult());
    }

    public void Dispose()
    {
        _giveUp.Cancel();
        Task.WaitAny(_opening);
        if (_opening.IsCompletedSuccessfully)
        {
            _opening.Result.Dispose();
        }

        _giveUp.Dispose();
    }
}
