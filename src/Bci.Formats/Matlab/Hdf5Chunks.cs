using PureHDF;
using PureHDF.Selections;

namespace Bci.Formats.Matlab;

/// <summary>
/// Copies a large data set chunk by chunk. Asked for more at once, the library goes row by row, and
/// unpacks a chunk again for each row once they overflow its cache.
/// </summary>
internal static class Hdf5Chunks
{
    private const long ContiguousSlabBytes = 8 << 20;
    private const long MostSlabBytes = 1 << 30;

    /// <summary>Writes it in the order of its dimensions, one slab of chunks along the slowest at a time.</summary>
    public static void Copy(Hdf5File file, IH5Dataset data, int valueBytes, Stream output)
    {
        long[] sizes = file.Ask(() => Array.ConvertAll(data.Space.Dimensions, size => (long)size));
        long rowBytes = sizes.Skip(1).Aggregate((long)valueBytes, (product, size) => product * size);
        long[] chunk = file.Ask(() => ChunkOf(data, sizes, rowBytes));
        if (chunk.Length == 0 || chunk.Min() < 1)
        {
            throw MatArray.Damaged(file.Path);
        }

        if (chunk[0] * rowBytes > MostSlabBytes)
        {
            throw file.Context.Refuse(
                $"its array cannot be unpacked within the limit of {MostSlabBytes} bytes. "
                    + "Save it as [channel, sample], or in parts."
            );
        }

        byte[] slab = new byte[chunk[0] * rowBytes];
        long[] start = new long[sizes.Length];
        for (; start[0] < sizes[0]; start[0] += chunk[0])
        {
            do
            {
                long[] shape = [.. chunk.Select((size, axis) => Math.Min(size, sizes[axis] - start[axis]))];
                var selection = new HyperslabSelection(sizes.Length, Unsigned(start), Unsigned(shape));
                byte[] values = file.Ask(() => data.Read<byte[]>(selection));
                Place(values, shape, start, sizes, valueBytes, slab);
            } while (TryAdvance(start, chunk, sizes));

            output.Write(slab, 0, (int)(Math.Min(chunk[0], sizes[0] - start[0]) * rowBytes));
        }
    }

    private static long[] ChunkOf(IH5Dataset data, long[] sizes, long rowBytes)
    {
        if (data.Layout.Class != H5DataLayoutClass.Chunked)
        {
            return [Math.Clamp(ContiguousSlabBytes / rowBytes, 1, sizes[0]), .. sizes[1..]];
        }

        return [.. sizes.Select((size, axis) => Math.Min(size, (long)data.Layout.Chunks[axis]))];
    }

    private static ulong[] Unsigned(long[] values) => Array.ConvertAll(values, value => (ulong)value);

    /// <summary>Moves to the next chunk of the slab, or else back to its first.</summary>
    private static bool TryAdvance(long[] start, long[] chunk, long[] sizes)
    {
        for (int axis = sizes.Length - 1; axis > 0; axis--)
        {
            start[axis] += chunk[axis];
            if (start[axis] < sizes[axis])
            {
                return true;
            }

            start[axis] = 0;
        }

        return false;
    }

    /// <summary>Copies each run along the fastest dimension to its place in the slab.</summary>
    private static void Place(byte[] values, long[] shape, long[] start, long[] sizes, int valueBytes, byte[] slab)
    {
        int runBytes = (int)(shape[^1] * valueBytes);
        for (int at = 0; at < values.Length; at += runBytes)
        {
            long index = at / valueBytes;
            long place = 0;
            long stride = valueBytes;
            for (int axis = sizes.Length - 1; axis >= 0; axis--)
            {
                index = Math.DivRem(index, shape[axis], out long within);
                place += stride * (within + (axis > 0 ? start[axis] : 0));
                stride *= sizes[axis];
            }

            values.AsSpan(at, runBytes).CopyTo(slab.AsSpan((int)place));
        }
    }
}
