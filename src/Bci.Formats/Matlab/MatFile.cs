using System.IO.Compression;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;

namespace Bci.Formats.Matlab;

/// <summary>Opens a MATLAB file of any version from 5 to 7.3, and finds its variables.</summary>
internal static class MatFile
{
    private const int HeaderBytes = 128;
    private const uint Compressed = 15;

    public static Dictionary<string, MatArray> Read(string path, ReadContext context)
    {
        InputFile file = context.Open(path);
        if (file.StartsWith("MATLAB 7.3"u8) || file.StartsWith([0x89, .. "HDF"u8]))
        {
            return Hdf5Array.VariablesOf(context.Keep(new Hdf5File(path, context)));
        }

        if (file.Length < HeaderBytes || !file.View(124, 4).SequenceEqual("\0\u0001IM"u8))
        {
            throw new BadInputException(
                $"Cannot read '{path}': it is not a little-endian MATLAB file of version 5 to 7.3. "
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
        IEnumerable<Level5Array> plain = elements
            .Where(element => !element.IsCompressed)
            .Select(element => new Level5Array(file, element.Start, path));
        foreach (
            Level5Array array in plain.Concat(unpackedStarts.Select(start => new Level5Array(unpacked!, start, path)))
        )
        {
            variables[array.Name] = array;
        }

        return variables;
    }
}
