using Bci.Calibration;
using Bci.Runtime.Devices;
using Bci.Runtime.Recording;
using Bci.Sessions.Flow;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions;

/// <summary>
/// One person at one station. A front end starts its steps, shows its snapshots and sends it requests.
/// </summary>
/// <remarks>
/// The steps block, and are called one after another on a thread that is not a view's. <see cref="Snapshot"/>,
/// <see cref="Subscribe"/> and <see cref="Send"/> are for any thread.
/// </remarks>
internal sealed class Session : IDisposable
{
    private readonly SessionHub _hub;
    private readonly Station _station;

    public Session(RuntimeSettings settings, SessionOptions options)
    {
        _hub = new SessionHub(options);
        _station = new Station(settings, _hub);
    }

    public SessionSnapshot Snapshot => _hub.Snapshot;

    /// <summary>The operator's choice, which holds between runs too.</summary>
    public bool IsArmed => _hub.IsArmed;

    /// <summary>Empty until a run has opened them.</summary>
    public IReadOnlyList<DeviceStatus> Devices => _station.Devices;

    public SessionFeed Subscribe() => _hub.Subscribe();

    public void Send(SessionRequest request) => _hub.Send(request);

    /// <returns>Completes once <see cref="Snapshot"/> shows the request's effect, or fails with its refusal.</returns>
    public Task SendAsync(SessionRequest request)
    {
        var reply = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _hub.Send(request, reply);
        return reply.Task;
    }

    /// <summary>
    /// Begins steps that stand alone: no earlier request or tuning applies to them, and <paramref name="stop"/> ends
    /// them and leaves the session open for others.
    /// </summary>
    /// <returns>To dispose when they have ended.</returns>
    public CancellationTokenRegistration BeginSteps(CancellationToken stop)
    {
        _station.ForgetTuning();
        _hub.BeginSteps(stop);
        return stop.Register(_hub.Wake);
    }

    /// <summary>Lets the next step open the source that the settings name by then.</summary>
    public void Disconnect() => _station.Disconnect();

    /// <summary>Tells every view something that is to stay.</summary>
    public void Say(string message) => _hub.Say(message);

    public void Warn(string message) => _hub.Warn(message);

    /// <summary>Starts to look for the source, so that the first step waits less.</summary>
    public void BeginConnecting() => _station.BeginConnecting();

    /// <summary>Does slow work that a stop request cancels, while the views show a message.</summary>
    public T While<T>(string message, Func<CancellationToken, T> work) => _hub.While(message, work);

    /// <param name="seconds">Null goes on until the operator continues.</param>
    public CheckResult Check(double? seconds) => _station.Check(seconds);

    public RunReport Run(RunPlan plan) => _station.Run(plan);

    /// <summary>A run in which an application cues trials and has models trained on them.</summary>
    public RunReport Follow(RunPlan plan, OutsideCues cues) => LedRun.Execute(_station, plan, cues);

    /// <summary>Gives the instructions, records a cued run and trains on it.</summary>
    /// <exception cref="OperationCanceledException">The operator has stopped at the instructions.</exception>
    public CalibrationResult Calibrate(CalibrationPlan plan, Func<RecordingTarget> place)
    {
        if (!_hub.Confirm(plan.Instructions))
        {
            throw new OperationCanceledException();
        }

        var calibration = new LiveCalibration(_station, plan);
        return calibration.Train(calibration.Record(place));
    }

    /// <summary>The whole flow: check, calibration, verdict and feedback runs.</summary>
    public SessionResult Guide(SessionPlan plan) => new GuidedSession(_station, plan).Run();

    public void Dispose()
    {
        _station.Dispose();
        _hub.Dispose();
    }
}
