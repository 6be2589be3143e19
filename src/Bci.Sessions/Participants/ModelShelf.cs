using System.Globalization;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Sessions.Participants;

/// <summary>A participant's numbered models, and which of them is current.</summary>
/// <param name="home">The participant's folder under derivatives.</param>
internal sealed class ModelShelf(string root, string home)
{
    private const string Prefix = "model-";

    private string Folder => Path.Combine(home, "models");

    private string ChoicePath => Path.Combine(home, "participant.json");

    /// <summary>Null too if somebody has deleted it.</summary>
    public StoredModel? Current => CurrentId() is { } id && Has(id) ? Get(id) : null;

    public static string IdOfFile(string path) => Path.GetFileNameWithoutExtension(path)[Prefix.Length..];

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<StoredModel> All()
    {
        string? currentId = CurrentId();
        return [.. Numbers("json").Order().Select(number => Read(IdOf(number), currentId))];
    }

    /// <param name="id">Such as "003" or "3".</param>
    public StoredModel Get(string id)
    {
        if (Has(id))
        {
            return Read(IdOf(NumberOf(id)!.Value), CurrentId());
        }

        string[] ids = [.. Numbers("json").Order().Select(IdOf)];
        string others = ids.Length == 0 ? "There is none yet." : $"There are {Phrases.Some(ids, 30)}.";
        throw new BadInputException($"There is no model '{Phrases.Short(id)}' in '{Folder}'. {others}");
    }

    /// <summary>The record is written last, so a model that is listed is whole.</summary>
    /// <remarks>A session that trains the same model again after a kill gets the one that it had kept.</remarks>
    public StoredModel Add(ReadOnlyMemory<byte> onnx, ModelRecord record, bool makeCurrent)
    {
        int newest = Numbers("*").DefaultIfEmpty().Max();
        string id = IdOf(newest);
        string path = PathOf(id, "onnx");
        bool isKept =
            File.Exists(path) && File.Exists(PathOf(id, "json")) && onnx.Span.SequenceEqual(File.ReadAllBytes(path));
        if (!isKept)
        {
            id = IdOf(newest + 1);
            Directory.CreateDirectory(Folder);
            AtomicFile.WriteBytes(PathOf(id, "onnx"), onnx.ToArray());
            StoredJson.Write(PathOf(id, "json"), record, StoredJson.Default.ModelRecord);
        }

        if (makeCurrent)
        {
            Choose(id);
        }

        return Get(id);
    }

    public void Choose(string? id) =>
        StoredJson.Write(ChoicePath, new ParticipantRecord(id), StoredJson.Default.ParticipantRecord);

    /// <summary>A recording's path as a model's record has it, so that the data set can be moved.</summary>
    public string Relative(string recording)
    {
        string full = Path.GetFullPath(recording);
        bool isInside = full.StartsWith(root + Path.DirectorySeparatorChar, StringComparison.Ordinal);
        return isInside ? Path.GetRelativePath(root, full).Replace('\\', '/') : full;
    }

    private static string IdOf(int number) => number.ToString("000", CultureInfo.InvariantCulture);

    private static int? NumberOf(string id) =>
        int.TryParse(id, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    private bool Has(string id) => NumberOf(id) is { } number && File.Exists(PathOf(IdOf(number), "json"));

    private string? CurrentId() =>
        File.Exists(ChoicePath) ? StoredJson.Read(ChoicePath, StoredJson.Default.ParticipantRecord).CurrentModel : null;

    private IEnumerable<int> Numbers(string extension) =>
        Folders.Files(Folder, $"{Prefix}*.{extension}").Select(file => NumberOf(IdOfFile(file))).OfType<int>();

    private string PathOf(string id, string extension) => Path.Combine(Folder, $"{Prefix}{id}.{extension}");

    private StoredModel Read(string id, string? currentId)
    {
        ModelRecord record = StoredJson.Read(PathOf(id, "json"), StoredJson.Default.ModelRecord);
        string[] recordings = [.. record.Recordings.Select(path => Path.GetFullPath(path, root))];
        return new StoredModel(id, PathOf(id, "onnx"), record, recordings, id == currentId);
    }
}
