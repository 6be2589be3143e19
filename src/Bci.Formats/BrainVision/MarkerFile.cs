using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.BrainVision;

/// <summary>Reads a .vmrk file. A label is "type/description", as MNE gives it.</summary>
internal static class MarkerFile
{
    public const string NewSegment = "New Segment";
    public const string Comment = "Comment";

    // The format has no marker without a type, so a plain label such as "left" is stored as a comment. These two
    // lines, which other programs skip, say whether the comments that follow them are such labels.
    public const string PlainLabels = "; From here on, the description of a Comment is its whole label.";
    public const string TypedLabels = "; From here on, the label of a Comment includes its type.";

    public static void Read(string path, ReadContext context)
    {
        context.Sources.Add(path);
        bool plain = false,
            hasSection = false;
        int damaged = 0;
        string text = TextFile.ReadAll(path, Limits.RecordBytes);
        foreach ((string section, string key, string value) in BrainVisionText.Entries(text))
        {
            hasSection |= section is "COMMON INFOS" or "MARKER INFOS";
            plain = key == ";" && value is PlainLabels or TypedLabels ? value == PlainLabels : plain;
            if (section != "MARKER INFOS" || !key.StartsWith("MK", StringComparison.Ordinal))
            {
                continue;
            }

            // A line that a crash cut short may have lost digits of its position, so the field after it must have begun.
            string[] fields = value.Split(',');
            if (fields.Length < 4 || Numbers.Finite(fields[2]) is not { } position)
            {
                damaged++;
                continue;
            }

            string type = BrainVisionText.Unescape(fields[0]),
                description = BrainVisionText.Unescape(fields[1]);
            string label =
                type.Equals(NewSegment, StringComparison.OrdinalIgnoreCase) ? Marker.GapLabel
                : type.Length == 0 || (plain && type == Comment) ? description
                : $"{type}/{description}";
            long points = Numbers.Round(Numbers.Finite(fields[3]) ?? 1);
            context.AddMarker(
                Math.Max(Numbers.Round(position) - 1, position == 0 ? 0 : -1),
                label,
                points > 1 ? points : 0
            );
        }

        if (damaged > 0 || (!hasSection && !text.Contains("[Marker Infos]", StringComparison.OrdinalIgnoreCase)))
        {
            context.Warn(
                $"'{Path.GetFileName(path)}' is damaged: {(damaged > 0 ? $"markers that cannot be read are left out ({damaged})" : "it has no [Marker Infos]")}."
            );
        }
    }
}
