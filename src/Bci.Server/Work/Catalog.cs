using Bci.Core;
using Bci.Formats.Hardware;
using Bci.Runtime.Sources;
using Bci.Server.Access;
using Bci.Server.Contract;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;

namespace Bci.Server.Work;

/// <summary>
/// Says what the names in a request stand for. A client can name what is built in, what runtime.json names, and files
/// in the data folder; and nothing else.
/// </summary>
internal sealed class Catalog(RuntimeSettings settings, DataFolder folder, Desk desk)
{
    public const string CurrentModel = "current";

    private static readonly string[] BuiltInModels = ["starter", "starter-switch"];
    private static readonly string[] OpenSchemes = ["lsl", "rda", "sim"];

    private readonly string _labSource = settings.Source;
    private readonly string? _labCap = settings.Cap;
    private readonly string[] _knownProtocols =
    [
        .. Protocol.Library.Names,
        settings.Protocol,
        settings.FeedbackProtocol,
        .. OutputSettings.IsOn(settings.BaselineProtocol) ? [settings.BaselineProtocol] : Array.Empty<string>(),
    ];

    public DataFolder Folder => folder;

    public string? LabBaseline { get; } = settings.BaselineProtocol;

    public IEnumerable<string> ProtocolIds => _knownProtocols.Concat(Shelved("protocols", "*.json")).Distinct();

    /// <summary>The models that belong to no participant.</summary>
    public IEnumerable<string> SharedModelIds =>
        Shelved("models", "*.onnx").Concat(settings.Model is { } lab ? [lab] : []).Concat(BuiltInModels).Distinct();

    /// <summary>Gives a simulated person the smallest cap that the built-in models fit, unless one is named.</summary>
    public static string WithSimulatedCap(string source) =>
        source.Trim() is "sim" or "sim:" ? "sim:channels=38" : source;

    public static void RequireName(string? name, string what)
    {
        if (string.IsNullOrWhiteSpace(name) || name.Length > ServiceLimits.NameCharacters)
        {
            throw new BadInputException($"Give {what} of 1 to {ServiceLimits.NameCharacters} characters.");
        }
    }

    /// <summary>JSON may give a choice by a number, which need not stand for any.</summary>
    public static T? RequireDefined<T>(T? choice)
        where T : struct, Enum =>
        choice is { } given && !Enum.IsDefined(given)
            ? throw new BadInputException("Give control and commands by their names.")
            : choice;

    public Protocol ProtocolOf(string id) => Protocol.Load(ProtocolPath(id));

    /// <returns>A path, or the name of a built-in protocol.</returns>
    public string ProtocolPath(string id) =>
        _knownProtocols.Contains(id) ? id : FileOf(id, "protocol", "/api/protocols");

    /// <returns>A path, or the name of a built-in model.</returns>
    public string ModelPath(string id)
    {
        if (id == CurrentModel)
        {
            return desk.Participant.CurrentModel?.Path
                ?? throw new BadInputException(
                    $"'{desk.Participant.Id}' has no usable model yet. Calibrate first, or name another model."
                );
        }

        return id == settings.Model || BuiltInModels.Contains(id) ? id : FileOf(id, "model", "/api/models");
    }

    /// <summary>A rehearsal and a cap's file name paths, so only the lab's settings can ask for those.</summary>
    public void RequireAllowed(SourceChoice choice)
    {
        if (choice.Source.Length + (choice.Cap?.Length ?? 0) > ServiceLimits.SourceCharacters)
        {
            throw new BadInputException(
                $"A source and its cap have at most {ServiceLimits.SourceCharacters} characters."
            );
        }

        string scheme = choice.Source.Split(':')[0].Trim();
        bool isOpen = SignalSources.IsAddress(choice.Source) && OpenSchemes.Contains(scheme);
        if (!isOpen && choice.Source != _labSource)
        {
            throw new BadInputException(
                $"'{choice.Source}' cannot be picked here. Give an address from /api/streams, rda:HOST:PORT or sim:."
            );
        }

        if (choice.Markers is not null)
        {
            RequireName(choice.Markers, "a marker stream's name");
        }

        if (choice.Cap is not { } cap || cap == _labCap || CapLayout.Library.Names.Contains(cap))
        {
            return;
        }

        if (!cap.Contains(',', StringComparison.Ordinal) || cap.IndexOfAny(['/', '\\', '.']) >= 0)
        {
            throw new BadInputException(
                $"'{cap}' is no cap. Give one of {string.Join(", ", CapLayout.Library.Names)}, or sites as in C3,Cz,C4."
            );
        }

        _ = CapLayout.Load(cap);
    }

    private string FileOf(string id, string noun, string listing)
    {
        try
        {
            return folder.FileAt(id);
        }
        catch (FileNotFoundException)
        {
            throw new BadInputException($"There is no {noun} '{id}'. {listing} lists those that there are.");
        }
    }

    private IEnumerable<string> Shelved(string shelf, string pattern)
    {
        string path = folder.Shelf(shelf);
        string[] files = Directory.Exists(path) ? Directory.GetFiles(path, pattern) : [];
        return files.Select(folder.Relative).Order(StringComparer.Ordinal);
    }
}
