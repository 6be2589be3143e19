namespace Bci.Server.Contract;

/// <summary>The amplifiers and marker streams that can be reached.</summary>
/// <param name="Caps">The names of the built-in cap layouts.</param>
/// <param name="Problem">Why LSL cannot be searched, if it cannot.</param>
internal sealed record StreamList(IReadOnlyList<StreamEntry> Streams, IReadOnlyList<string> Caps, string? Problem);

/// <summary>An LSL stream.</summary>
/// <param name="Source">The address that picks it.</param>
/// <param name="IsSignal">False for markers.</param>
internal sealed record StreamEntry(
    string Source,
    string Name,
    string Type,
    string Host,
    int Channels,
    double RateHz,
    bool IsSignal
);

/// <summary>A protocol that can be run.</summary>
/// <param name="Id">What requests call it.</param>
/// <param name="Use">calibration, feedback or baseline, if it is the lab's choice for that.</param>
/// <param name="Problem">Why its file cannot be used, if it cannot.</param>
internal sealed record ProtocolEntry(
    string Id,
    string Name,
    string Description,
    IReadOnlyList<string> Classes,
    double Minutes,
    string? Use,
    bool IsBaseline,
    string? Problem
);

/// <summary>A model that can be run.</summary>
/// <param name="Id">What requests call it.</param>
/// <param name="IsCurrent">Whether it is the one that its participant goes on with.</param>
/// <param name="Report">A path for /api/files.</param>
internal sealed record ModelEntry(
    string Id,
    string Name,
    bool IsCurrent = false,
    DateTimeOffset? Created = null,
    IReadOnlyList<string>? Classes = null,
    Verdict? Verdict = null,
    string? Report = null
);

/// <summary>One line of the study's list.</summary>
internal sealed record ParticipantEntry(string Id, int Sessions, DateTimeOffset? LastDate, double? Accuracy);

/// <summary>A participant's past, oldest first.</summary>
internal sealed record ParticipantDetail(
    string Id,
    IReadOnlyList<SessionEntry> Sessions,
    IReadOnlyList<ModelEntry> Models
);

/// <summary>One session of a participant.</summary>
/// <param name="State">running, finished, stopped, interrupted or unreadable.</param>
/// <param name="Report">A path for /api/files.</param>
/// <param name="Recordings">Paths within the data folder.</param>
internal sealed record SessionEntry(
    string Id,
    DateTimeOffset Start,
    string State,
    double? Accuracy,
    string? Report,
    IReadOnlyList<string> Recordings
);
