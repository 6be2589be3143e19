using Bci.Core;

namespace Bci.Server.Sockets;

/// <summary>What a WebSocket client can subscribe to.</summary>
[Flags]
internal enum Topics
{
    None = 0,
    Decisions = 1,
    Feedback = 2,
    Commands = 4,
    Phases = 8,
    Quality = 16,
    Traces = 32,
    Status = 64,
    Messages = 128,
}

internal static class TopicNames
{
    private static readonly Dictionary<string, Topics> ByName = Enum.GetValues<Topics>()
        .Where(topic => topic != Topics.None)
        .ToDictionary(topic => topic.ToString().ToLowerInvariant());

    private static readonly Dictionary<Topics, string> ByTopic = ByName.ToDictionary(
        pair => pair.Value,
        pair => pair.Key
    );

    public static string Name(this Topics topic) => ByTopic[topic];

    public static Topics Parse(IEnumerable<string?> names)
    {
        Topics topics = Topics.None;
        foreach (string? name in names)
        {
            if (!ByName.TryGetValue(name ?? "", out Topics topic))
            {
                throw new BadInputException($"There is no topic '{name}'. Give {string.Join(", ", ByName.Keys)}.");
            }

            topics |= topic;
        }

        return topics;
    }
}
