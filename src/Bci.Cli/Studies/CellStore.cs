using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Bci.Calibration.Studies;
using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Cli.Studies;

/// <summary>Keeps each finished cell in a small file of its own, so a kill loses only the running cells and shards need no lock.</summary>
/// <remarks>The name is a hash of all that decides the result, so a changed study, recording or version of bci is never answered from an old cell.</remarks>
internal sealed class CellStore(string outputFolder, Func<Cell, FilePart, string> recordingPath)
{
    private const int Version = 1;

    private readonly ConcurrentDictionary<string, string> _contents = new();

    public string Folder { get; } = Path.Combine(outputFolder, "cells");

    /// <summary>Null if the cell has not run, or its file is damaged.</summary>
    public CellResult? Read(Cell cell)
    {
        string path = PathOf(cell);
        try
        {
            StoredCell? stored = File.Exists(path)
                ? JsonSerializer.Deserialize(File.ReadAllBytes(path), StudyJson.Default.StoredCell)
                : null;
            return stored?.Version > Version
                ? throw new BadInputException(
                    $"'{path}' has version {stored.Version}, but this bci reads up to version {Version}. Update bci."
                )
                : stored?.Result;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public void Write(Cell cell, CellResult result) =>
        AtomicFile.WriteText(
            PathOf(cell),
            JsonSerializer.Serialize(new StoredCell(Version, $"{cell}", result), StudyJson.Default.StoredCell)
        );

    private static string Hash(byte[] digest) => Convert.ToHexStringLower(digest.AsSpan(0, 16));

    /// <summary>Equal for cells that do the same work, such as one pipeline listed under two schemes.</summary>
    public string PathOf(Cell cell)
    {
        string Parts(FilePart[] parts) =>
            string.Join(
                ' ',
                parts.Select(part =>
                    $"{part.File} {part.Half} {_contents.GetOrAdd(recordingPath(cell, part), Content)}"
                )
            );
        string identity = string.Join(
            '\n',
            typeof(CellStore).Assembly.GetName().Version,
            cell.Pipeline,
            cell.Seed,
            cell.DataSet.Classes,
            cell.DataSet.Rest,
            string.Join(',', cell.DataSet.Channels ?? []),
            Parts(cell.Calibrate),
            Parts(cell.Test)
        );
        return Path.Combine(Folder, $"{Hash(SHA256.HashData(Encoding.UTF8.GetBytes(identity)))}.json");
    }

    // Files of the same stem count too: a BrainVision header keeps its samples and markers beside it. Their sizes and both ends stand for the content.
    private static string Content(string path)
    {
        const int EndBytes = 1 << 16;
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        string stem = Path.ChangeExtension(Path.GetFullPath(path), null);
        foreach (
            string file in File.Exists(path)
                ? Directory
                    .GetFiles(Path.GetDirectoryName(stem)!)
                    .Where(file => Path.ChangeExtension(file, null) == stem)
                    .Order(StringComparer.Ordinal)
                : Enumerable.Empty<string>()
        )
        {
            using var handle = File.OpenHandle(file);
            long length = RandomAccess.GetLength(handle);
            byte[] ends = new byte[2 * EndBytes];
            RandomAccess.Read(handle, ends.AsSpan(0, EndBytes), 0);
            RandomAccess.Read(handle, ends.AsSpan(EndBytes), Math.Max(0, length - EndBytes));
            hash.AppendData([.. BitConverter.GetBytes(length), .. ends]);
        }

        return Hash(hash.GetCurrentHash());
    }
}

/// <param name="Cell">For a person who looks into the folder.</param>
internal sealed record StoredCell(int Version, string Cell, CellResult Result);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    GenerationMode = JsonSourceGenerationMode.Metadata,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Study))]
[JsonSerializable(typeof(StoredCell))]
internal sealed partial class StudyJson : JsonSerializerContext;
