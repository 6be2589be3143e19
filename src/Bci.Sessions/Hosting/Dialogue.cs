using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Hosting;

internal enum Answer
{
    Yes,
    No,
    Stop,
}

/// <summary>What a session shows between runs: questions, and notes of slow work. On the session's thread.</summary>
internal static class Dialogue
{
    /// <summary>Waits for the operator to go on. Without one it only says the message.</summary>
    /// <returns>False if the session is to stop.</returns>
    public static bool Confirm(this SessionHub hub, string message)
    {
        if (hub.Options.HasOperator)
        {
            return hub.Ask(message, Question.GoOn) == Answer.Yes;
        }

        hub.Say(message);
        return !hub.Options.Stop.IsCancellationRequested;
    }

    /// <summary>Needs an operator.</summary>
    public static Answer Ask(this SessionHub hub, string message, Question question)
    {
        // A key that was pressed for an earlier question must not answer this one.
        while (hub.TryTake(out SessionRequest? early))
        {
            if (early is StopRequest)
            {
                return Answer.Stop;
            }

            hub.Ignore();
        }

        hub.Say(message);
        hub.Show(message, question);
        Answer? answer = null;
        while (answer is null)
        {
            if (hub.TryTake(out SessionRequest? request))
            {
                answer = AnswerOf(request, question);
                if (answer is null)
                {
                    hub.Ignore();
                }
            }
            else
            {
                hub.WaitForOthers();
            }
        }

        hub.Show("", Question.None);
        return answer.Value;
    }

    /// <summary>Does slow work on another thread, and cancels it at a stop request.</summary>
    public static T While<T>(this SessionHub hub, string message, Func<CancellationToken, T> work)
    {
        using var cancellation = new CancellationTokenSource();
        hub.Show(message, Question.None);
        Task<T> task = Task.Factory.StartNew(
            () => work(cancellation.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        task.ContinueWith(
            _ => hub.Wake(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );
        while (!task.IsCompleted)
        {
            bool hasRequest = hub.TryTake(out SessionRequest? request);
            if (hasRequest && request is not StopRequest)
            {
                hub.Ignore();
                continue;
            }

            if (hasRequest)
            {
                cancellation.Cancel();
            }

            hub.WaitForOthers();
        }

        return task.GetAwaiter().GetResult();
    }

    private static Answer? AnswerOf(SessionRequest request, Question question) =>
        request switch
        {
            ContinueRequest => Answer.Yes,
            DeclineRequest when question == Question.Offer => Answer.No,
            StopRequest => Answer.Stop,
            _ => null,
        };

    private static void Show(this SessionHub hub, string message, Question question)
    {
        SessionSnapshot last = hub.Snapshot;
        hub.Publish(
            new SessionSnapshot
            {
                Message = message,
                Question = question,
                Banner = last.Banner,
                PhaseNumber = last.PhaseNumber,
            }
        );
    }
}
