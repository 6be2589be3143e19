using System.Text.Json.Nodes;
using Bci.Sessions.Hosting;

namespace Bci.Sessions.Flow;

/// <summary>What a guided session has done so far, as JSON and as lines, and whether it was refused.</summary>
/// <param name="force">Whether to go on after a failure without asking.</param>
internal sealed class SessionAccount(SessionHub hub, bool force)
{
    private readonly List<string> _lines = [];

    public JsonObject Json { get; } = new() { ["version"] = 1, ["folder"] = null };

    public bool WasRefused { get; private set; }

    /// <summary>For the summary at the end.</summary>
    public void Note(string label, string text) => _lines.Add($"{label, -10} {text}");

    /// <summary>For the views now, and for the summary.</summary>
    public void Say(string label, string text)
    {
        Note(label, text);
        hub.Say(text);
    }

    /// <inheritdoc cref="Say(string, string)"/>
    public void Say(IReadOnlyList<string> lines)
    {
        _lines.AddRange(lines);
        hub.Say(string.Join('\n', lines));
    }

    /// <returns>Whether to go on although something has failed.</returns>
    public bool Overrule(string why)
    {
        bool goesOn = force || (hub.Options.HasOperator && hub.Confirm($"{why} Go on all the same?"));
        if (!goesOn)
        {
            WasRefused = true;
            _lines.Add("The session ended here. --force goes on regardless.");
        }

        return goesOn;
    }

    public SessionResult ToResult() => new(Json, string.Join('\n', _lines), WasRefused);
}
