using System.Text.Json.Serialization;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;

namespace Bci.Sessions.Participants;

internal enum ModelOrigin
{
    /// <summary>From one day's recordings.</summary>
    [JsonStringEnumMemberName("calibrated")]
    Calibrated,

    /// <summary>From a day's recordings together with those of earlier days.</summary>
    [JsonStringEnumMemberName("refined")]
    Refined,

    /// <summary>It came with a session that was brought in.</summary>
    [JsonStringEnumMemberName("imported")]
    Imported,
}

/// <summary>The JSON file beside a kept model.</summary>
/// <param name="Session">The id of the session that made it.</param>
/// <param name="Recordings">What it was made from, relative to the data set, with forward slashes.</param>
/// <param name="Movements">
/// Those that its calibration run cued. A model that was offered in place of the whole has fewer classes than that.
/// </param>
/// <param name="Control">The control that its verdict recommends.</param>
internal sealed record ModelRecord(
    DateTimeOffset Created,
    string Session,
    ModelOrigin Origin,
    IReadOnlyList<string> Recordings,
    string Pipeline,
    IReadOnlyList<string> Classes,
    IReadOnlyList<string> Movements,
    CalibrationSummary? Verdict = null,
    ControlMode? Control = null
) : StoredRecord
{
    public static ModelRecord Of(
        ModelDescription model,
        DateTimeOffset created,
        string session,
        ModelOrigin origin,
        IReadOnlyList<string> recordings
    )
    {
        string[] classes = model.ClassNames();
        string[] movements = Array.FindAll(classes, name => !MarkerLabels.NamesRest(name));
        return new ModelRecord(
            created,
            session,
            origin,
            recordings,
            model.Pipeline,
            classes,
            movements,
            model.Calibration
        );
    }
}

/// <summary>One of a participant's models. None is ever replaced.</summary>
/// <param name="Id">Its number, such as "003".</param>
/// <param name="Recordings">The full paths of what it was made from.</param>
internal sealed record StoredModel(
    string Id,
    string Path,
    ModelRecord Record,
    IReadOnlyList<string> Recordings,
    bool IsCurrent
)
{
    public DateTimeOffset Created => Record.Created;

    /// <summary>Null for a network that was trained elsewhere.</summary>
    public CalibrationSummary? Verdict => Record.Verdict;

    public string? ReportPath => File.Exists(ReportBeside(Path)) ? ReportBeside(Path) : null;

    public static string ReportBeside(string modelPath) => System.IO.Path.ChangeExtension(modelPath, ".html");
}
