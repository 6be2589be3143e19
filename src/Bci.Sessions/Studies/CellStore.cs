using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Bci.Core;
using Bci.Formats.Files;
using Microsoft.Win32.SafeHandles;

namespace Bci.Sessions.Studies;

/// <summary>
/// Keeps each finished cell in a file of its own, so a kill loses only the running cells and shards need no lock.
/// </summary>
/// <remarks>
/// A file's name is a hash of all that decides the result, so a changed study, recording or version of bci is never
/// answered from an old cell.
/// </remarks>
internal sealed class CellStore(string outputFolder, Func<Cell, FilePart, string> recordingPath)
{
    private const int Version = 1;
    private const int HashedEndBytes = 1 << 16;

    private readonly ConcurrentDictionary<string, string> _fingerprints = new();

    public string Folder { get; } = Path.Combine(outputFolder, "cells");

    /// <summary>Null if the cell has not run, or its file is damaged.</summary>
    public CellResult? Read(Cell cell)
    {
        string path = PathOf(cell);
        StoredCell? stored = TryRead(path);
        if (stored?.Version > Version)
        {
            throw new BadInputException(
                $"'{path}' has version {stored.Version}, but this bci reads up to version {Version}. Update bci."
            );
        }

        return stored?.Result;
    }

    public void Write(Cell cell, CellResult result)
    {
        var stored = new StoredCell(Version, cell.ToString(), result);
        AtomicFile.WriteText(PathOf(cell), JsonSerializer.Serialize(stored, StudyJson.Default.StoredCell));
    }

    /// <summary>Equal for cells that do the same work, such as one pipeline listed under two schemes.</summary>
    public string PathOf(Cell cell)
    {
        string identity = string.Join(
            '\n',
            typeof(CellStore).Assembly.GetName().Version,
            cell.Pipeline,
            cell.Seed,
            cell.DataSet.Classes + CellOptions.Describe(cell.DataSet),
            cell.DataSet.Rest,
            string.Join(',', cell.DataSet.Channels ?? []),
            string.Join(' ', cell.Calibrate.Select(part => IdentityOf(cell, part))),
            string.Join(' ', cell.Test.Select(part => IdentityOf(cell, part)))
        );
        byte[] digest = SHA256.HashData(Encoding.UTF8.GetBytes(identity));
        return Path.Combine(Folder, $"{ShortHex(digest)}.json");
    }

    private string IdentityOf(Cell cell, FilePart part)
    {
        string content = _fingerprints.GetOrAdd(recordingPath(cell, part), Fingerprint);
        string labels = part.Labels is null ? "" : IdentityOf(cell, new FilePart(part.Labels, Half: null));
        return $"{part.File} {part.Half} {content}{part.Stream}{labels}";
    }

    private static StoredCell? TryRead(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        try
        {
            return JsonSerializer.Deserialize(File.ReadAllBytes(path), StudyJson.Default.StoredCell);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>A hash of the size and both ends of each of a recording's files.</summary>
    private static string Fingerprint(string path)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string file in FilesOfSameStem(path))
        {
            using SafeFileHandle handle = File.OpenHandle(file);
            long length = RandomAccess.GetLength(handle);
            byte[] ends = new byte[2 * HashedEndBytes];
            RandomAccess.Read(handle, ends.AsSpan(0, HashedEndBytes), 0);
            RandomAccess.Read(handle, ends.AsSpan(HashedEndBytes), Math.Max(0, length - HashedEndBytes));
            hash.AppendData(BitConverter.GetBytes(length));
            hash.AppendData(ends);
        }

        return ShortHex(hash.GetCurrentHash());
    }

    // A BrainVision header keeps its samples and markers in files beside it.
    private static IEnumerable<string> FilesOfSameStem(string path)
    {
        if (!File.Exists(path))
        {
            return [];
        }

        string stem = Path.ChangeExtension(Path.GetFullPath(path), null);
        string[] neighbours = Directory.GetFiles(Path.GetDirectoryName(stem)!);
        return neighbours.Where(file => Path.ChangeExtension(file, null) == stem).Order(StringComparer.Ordinal);
    }

    private static string ShortHex(byte[] digest) => Convert.ToHexStringLower(digest.AsSpan(0, 16));
}
