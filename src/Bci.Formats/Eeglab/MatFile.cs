using System.IO.Compression;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;

namespace Bci.Formats.Eeglab;

/// <summary>Opens a MATLAB file of level 5, which is what -v6 and -v7 save.</summary>
internal static class MatFile
{
    private const int HeaderBytes = 128;
    private const uint Compressed = 15;

    public static Dictionary<string, MatArray> Read(string path, ReadContext context)
    {
        InputFile file = context.Open(path);
        if (file.Length < HeaderBytes || !file.View(124, 4).SequenceEqual("\0\u0001IM"u8))
        {
            throw new BadInputException(
                file.StartsWith("MATLAB 7.3"u8)
                    ? $"Cannot read '{path}': it is a MATLAB 7.3 (HDF5) file. Save it again with -v7; in EEGLAB, "
                        + "pop_saveset(EEG, 'version', '7', 'savemode', 'twofiles')."
                    : $"Cannot read '{path}': it is not a little-endian MATLAB file of version 5 to 7. "
                        + "Save it again with -v7."
            );
        }

        List<(long Start, long End, bool IsCompressed)> elements = [];
        for (long at = HeaderBytes; at + 8 <= file.Length && elements.Count < Limits.Streams; at = elements[^1].End)
        {
            elements.Add((at, at + 8 + file.Number<uint>(at + 4), file.Number<uint>(at) == Compressed));
        }

        // Arrays are read in place, so the compressed ones are first unpacked, into one temporary file.
        List<long> unpackedStarts = [];
        InputFile? unpacked = !elements.Exists(element => element.IsCompressed)
            ? null
            : context.Spool(spool =>
            {
                foreach ((long start, _, _) in elements.Where(element => element.IsCompressed))
                {
                    using FileStream input = InputFile.OpenStream(path);
                    input.Position = start + 8;
                    using var zipped = new ZLibStream(input, CompressionMode.Decompress);
                    unpackedStarts.Add(spool.Position);
                    if (!context.TryInflate(zipped, spool, uint.MaxValue))
                    {
                        throw MatArray.Damaged(path);
                    }
                }
            });
        Dictionary<string, MatArray> variables = [];
        IEnumerable<MatArray> plain = elements
            .Where(element => !element.IsCompressed)
            .Select(element => new MatArray(file, element.Start, path));
        foreach (MatArray array in plain.Concat(unpackedStarts.Select(start => new MatArray(unpacked!, start, path))))
        {
            variables[array.Name] = array;
        }

        return variables;
    }
}
