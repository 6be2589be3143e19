using System.Text.Json;
using System.Text.Json.Nodes;
using Bci.Core;

namespace Bci.Sessions.Protocols;

/// <summary>All that the person in the cap reads during a run. A protocol may give each in any language.</summary>
internal sealed record ParticipantTexts
{
    private const int LongestInstructions = 800;
    private const int LongestText = 160;
    private const int LongestLanguage = 35;

    public static ParticipantTexts English { get; } = new();

    /// <summary>A tag such as "ja". It picks among the forms of a letter that languages share.</summary>
    public string? Language { get; set; }

    /// <summary>Null leaves them to the session.</summary>
    public string? Instructions { get; set; }

    public string LeadIn { get; set; } = "Sit still and relax";

    public string Break { get; set; } = "Break: {seconds} s";

    public string Paused { get; set; } = "Paused";

    public string NoSignal { get; set; } = "Waiting for the signal";

    public string Artifact { get; set; } = "Movement or a bad electrode is hiding the signal. Keep still.";

    public string Settling { get; set; } = "One moment: the signal is settling.";

    public string Stale { get; set; } = "No signal is arriving.";

    public string NoFeedbackYet { get; set; } = "The feedback starts after the first trials.";

    public string Hit { get; set; } = "Hit";

    public string Wrong { get; set; } = "That went the other way";

    public string LeanedRight { get; set; } = "Good: that leaned the right way";

    public string LeanedWrong { get; set; } = "Not this time";

    public string Quiet { get; set; } = "Good: you stayed at rest";

    public string FalseCommand { get; set; } = "That gave a command";

    public string Restless { get; set; } = "That looked like the movement. Let go.";

    public string Spoiled { get; set; } = "Too much movement to tell";

    public string Level { get; set; } = "Level {level}";

    public string EyesOpen { get; set; } = "Look at the cross and relax";

    public string EyesClosed { get; set; } = "Close your eyes and stay awake, until the next tone";

    public string BaselineEnd { get; set; } = "Open your eyes";

    public string BreakOf(double seconds) => Break.Replace("{seconds}", $"{seconds:F0}", StringComparison.Ordinal);

    public string LevelOf(int level) => Level.Replace("{level}", $"{level}", StringComparison.Ordinal);

    /// <summary>Each text under its key in a protocol.</summary>
    public Dictionary<string, string> ByKey()
    {
        JsonObject json = JsonSerializer.SerializeToNode(this, ProtocolJson.Default.ParticipantTexts)!.AsObject();
        return json.Where(pair => pair.Value is not null).ToDictionary(pair => pair.Key, pair => (string)pair.Value!);
    }

    /// <param name="key">What the message calls the text.</param>
    public static void RequireLength(string text, string key, string where, int most = LongestText)
    {
        if (text.Length > most)
        {
            throw new BadInputException(
                $"In {where}, {key} has {text.Length} characters, which the screen has no room for. "
                    + $"Give at most {most}."
            );
        }
    }

    public void Validate(string where)
    {
        foreach ((string key, string text) in ByKey())
        {
            RequireLength(text, $"texts.{key}", where, key == "instructions" ? LongestInstructions : LongestText);
            string filled = key switch
            {
                "break" => BreakOf(0),
                "level" => LevelOf(0),
                _ => text,
            };
            if (filled.Contains('{', StringComparison.Ordinal))
            {
                throw new BadInputException(
                    $"In {where}, texts.{key} has braces that stand for nothing. "
                        + "There are {seconds} in break and {level} in level; leave those words in English."
                );
            }
        }

        if (Language is { } tag && (tag.Length is < 2 or > LongestLanguage || !tag.All(IsOfATag)))
        {
            throw new BadInputException($"In {where}, texts.language is '{tag}'. Give a tag such as ar or zh-Hans.");
        }

        static bool IsOfATag(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '-';
    }
}
