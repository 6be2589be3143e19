using Bci.Core.Scoring;

namespace Bci.Sessions.Protocols;

/// <summary>The words, pictures and sounds of one run.</summary>
/// <param name="Cues">In the order of the run's classes.</param>
internal sealed record Presentation(ParticipantTexts Texts, IReadOnlyList<CueSettings> Cues)
{
    private static readonly CueSettings PlainCue = new();

    public static Presentation Plain { get; } = new(ParticipantTexts.English, []);

    /// <summary>The protocol's cues that belong to no class of the run.</summary>
    public IReadOnlyList<string> UnusedCues { get; private init; } = [];

    public bool HasFiles => Cues.Any(cue => cue.PictureFile is not null || cue.SoundFile is not null);

    public static Presentation Of(Protocol protocol, IReadOnlyList<CuedClass> classes)
    {
        Dictionary<string, CueSettings> given = protocol.Cues ?? [];
        string?[] keys = [.. classes.Select(cued => KeyOf(cued, given.Keys))];
        CueSettings[] cues = [.. keys.Select(key => key is null ? PlainCue : given[key])];
        return new Presentation(protocol.Texts, cues) { UnusedCues = [.. given.Keys.Except(keys.OfType<string>())] };
    }

    public CueSettings CueOf(int classIndex) =>
        classIndex >= 0 && classIndex < Cues.Count ? Cues[classIndex] : PlainCue;

    // Rest goes by several names, and a protocol cannot know which of them a model uses.
    private static string? KeyOf(CuedClass cued, IEnumerable<string> keys) =>
        keys.FirstOrDefault(key => key.Equals(cued.Name, StringComparison.OrdinalIgnoreCase))
        ?? keys.FirstOrDefault(key => cued.IsRest && MarkerLabels.NamesRest(key));
}
