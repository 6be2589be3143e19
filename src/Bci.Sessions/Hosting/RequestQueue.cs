using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Bci.Core;
using Bci.Sessions.Requests;

namespace Bci.Sessions.Hosting;

/// <summary>A request is sound, but does not apply to what the session is doing.</summary>
internal sealed class WrongMomentException(string message) : BadInputException(message);

/// <summary>The requests that wait for the session's thread, and the senders that wait for what came of them.</summary>
/// <remarks>Any thread adds. Only the session's thread takes, refuses and settles.</remarks>
internal sealed class RequestQueue
{
    private const int MostRequests = 1000;

    private readonly ConcurrentQueue<(SessionRequest Request, TaskCompletionSource? Reply)> _waiting = new();
    private readonly List<TaskCompletionSource> _unsettled = [];
    private TaskCompletionSource? _current;

    public void Add(SessionRequest request, TaskCompletionSource? reply)
    {
        if (_waiting.Count < MostRequests || request is StopRequest)
        {
            _waiting.Enqueue((request, reply));
        }
        else
        {
            reply?.SetException(new WrongMomentException("The session has too many requests waiting. Try again."));
        }
    }

    public bool TryTake([MaybeNullWhen(false)] out SessionRequest request)
    {
        bool hasOne = _waiting.TryDequeue(out (SessionRequest Request, TaskCompletionSource? Reply) next);
        request = next.Request;
        _current = next.Reply;
        if (next.Reply is { } reply)
        {
            _unsettled.Add(reply);
        }

        return hasOne;
    }

    /// <summary>Fails the request that was taken last.</summary>
    /// <returns>False if nobody waits for it.</returns>
    public bool TryRefuse(BadInputException refusal) => _current?.TrySetException(refusal) == true;

    /// <summary>Tells the senders of the taken requests that those were followed, unless refused.</summary>
    public void Settle()
    {
        foreach (TaskCompletionSource reply in _unsettled)
        {
            reply.TrySetResult();
        }

        _unsettled.Clear();
    }
}
