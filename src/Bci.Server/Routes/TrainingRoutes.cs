using Bci.Server.Contract;
using Bci.Server.Views;
using Bci.Server.Work;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>Training that an application leads.</summary>
internal static class TrainingRoutes
{
    // The decoder judges a trial a hop or two after its end.
    private const int PollsForOutcome = 12;

    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(20);

    public static void Map(RouteGroupBuilder routes, Api api)
    {
        routes
            .MapPost("/training", (TrainingOrder order) => api.Start(api.Activities.Follow(order)))
            .WithSummary("Starts a recorded run whose trials the application cues, here or by LSL markers.");
        routes
            .MapGet("/training/trials", () => Training(api).Trials.Select(TrainingViews.Of).ToArray())
            .WithSummary("The trials of that run.");
        routes
            .MapPost("/training/trials", (CueOrder order) => Cue(api, order))
            .WithSummary("Begins a trial now. Call it as the cue is shown.");
        routes
            .MapGet("/training/trials/{number:int}/end", (int number, CancellationToken gone) => End(api, number, gone))
            .WithSummary("Answers when the trial has ended.");
        routes
            .MapPost("/training/trials/{number:int}/keep", (int number) => Judge(api, number, keep: true))
            .WithSummary("Confirms that a trial counts, as it does unless it is discarded or void.");
        routes
            .MapPost("/training/trials/{number:int}/discard", (int number) => Judge(api, number, keep: false))
            .WithSummary("Takes a trial back, for good. A running one ends.");
        routes
            .MapPost("/training/train", (bool? force, CancellationToken gone) => Train(api, force == true, gone))
            .WithSummary("Trains on the kept trials, and answers with the verdict.")
            .WithDescription("A usable model takes over while the run goes on. With force, an unusable one does too.");
    }

    private static TrainingView Training(Api api) =>
        api.Session.Snapshot.Training
        ?? throw new WrongMomentException("No training is running. Start one with POST /api/training.");

    private static TrialView Trial(Api api, int number) =>
        Training(api).Trials.ElementAtOrDefault(number - 1)
        ?? throw new FileNotFoundException($"This run has no trial {number}.");

    private static async Task<TrialStatus> Cue(Api api, CueOrder order)
    {
        Catalog.RequireName(order.Class, "a class");
        _ = Training(api);
        await api.Send(new CueRequest(order.Class, order.Seconds));
        return TrainingViews.Of(Training(api).Trials[^1]);
    }

    private static async Task<TrialStatus> Judge(Api api, int number, bool keep)
    {
        _ = Trial(api, number);
        await api.Send(new KeepRequest(number, keep));
        return TrainingViews.Of(Trial(api, number));
    }

    private static async Task<TrialStatus> End(Api api, int number, CancellationToken gone)
    {
        while (Trial(api, number).State == TrialState.Running)
        {
            await Task.Delay(PollTime, gone);
        }

        for (int poll = 0; poll < PollsForOutcome && Trial(api, number).Outcome is null; poll++)
        {
            await Task.Delay(PollTime, gone);
        }

        return TrainingViews.Of(Trial(api, number));
    }

    private static async Task<TrainingResult> Train(Api api, bool force, CancellationToken gone)
    {
        _ = Training(api);
        await api.Send(new TrainRequest(force));
        TrainingView training = Training(api);
        int round = training.Rounds;
        while (training.Latest is null || training.Latest.Number < round)
        {
            await Task.Delay(PollTime, gone);
            training = Training(api);
        }

        return TrainingViews.Of(training.Latest);
    }
}
