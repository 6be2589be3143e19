using Bci.Runtime.Timing;
using Bci.Server.Work;
using Bci.Sessions;
using Bci.Sessions.Hosting;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Hosting;

/// <summary>Does for the worker what needs an eye on the snapshots, which its own thread is busy making.</summary>
internal sealed class Watchdog(Session session, Worker worker, Desk desk, Activities activities)
{
    // A lost stream is rejoined only if it is the same one. Looking anew finds one that has come back changed.
    private const double LostSeconds = 5;

    private double _flowingSeconds = Clock.NowSeconds;
    private double _kiloOhms;

    public (Activity Activity, SessionSnapshot Scene) Look()
    {
        Activity activity = worker.Current;
        SessionSnapshot scene = session.Snapshot;
        if (scene.Status.IsFlowing || scene.Question != Question.None)
        {
            worker.NoteStart(activity);
        }

        // An amplifier that is measuring impedances sends no EEG, but its values keep changing.
        double kiloOhms = scene.Impedances.Values.Sum();
        bool isLost = scene.Kind != SceneKind.Message && !scene.Status.IsFlowing && kiloOhms == _kiloOhms;
        _kiloOhms = kiloOhms;
        _flowingSeconds = isLost ? _flowingSeconds : Clock.NowSeconds;
        if (activity.Kind == ActivityKind.Watching && Clock.NowSeconds - _flowingSeconds > LostSeconds)
        {
            activity.Cancel();
        }

        if (activity.Kind == ActivityKind.Watching && desk.IsOverdue)
        {
            EndForgottenSession();
        }

        return (activity, scene);
    }

    private void EndForgottenSession()
    {
        try
        {
            _ = worker.Start(activities.EndSession());
        }
        catch (WrongMomentException)
        {
            // Something else has just been asked for, or the session is being ended already.
        }
    }
}
