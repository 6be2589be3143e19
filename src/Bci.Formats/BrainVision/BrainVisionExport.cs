using Bci.Core;
using Bci.Formats.Writing;

namespace Bci.Formats.BrainVision;

/// <summary>Writes a whole recording as BrainVision.</summary>
internal static class BrainVisionExport
{
    public static void Write(WriteContext context)
    {
        Stream[] files = Array.ConvertAll(BrainVisionWriter.FilesOf(context.Path), context.Create);
        using var writer = new BrainVisionWriter(context.Path, context.Recording.Signal, files[0], files[1], files[2]);
        foreach (Marker marker in context.Recording.Markers)
        {
            writer.Write(marker);
        }

        foreach (ArraySegment<float> block in context.Blocks(context.Recording))
        {
            writer.Write(block);
        }
    }
}
