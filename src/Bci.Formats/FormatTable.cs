using Bci.Formats.BrainVision;
using Bci.Formats.Edf;
using Bci.Formats.Reading;

namespace Bci.Formats;

internal static class FormatTable
{
    public static RawRecording Read(ReadContext context) => Path.GetExtension(context.Path).ToLowerInvariant() switch
    {
        ".edf" or ".bdf" => EdfReader.Read(context),
        ".vhdr" => BrainVisionReader.Read(context),
        _ => throw context.Refuse("its format is unknown. Give an .edf, .bdf or .vhdr file."),
    };
}
