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
        bool plain = false;
        bool hasSection = false;
        int damaged = 0;
        string text = TextFile.ReadAll(path, Limits.RecordBytes);
        foreach ((string section, string key, string value) in BrainVisionText.Entries(text))
        {
            hasSection |= section is "COMMON INFOS" or "MARKER INFOS";
            if (key == ";" && value is PlainLabels or TypedLabels)
            {
                plain = value == PlainLabels;
            }

            if (section != "MARKER INFOS" || !key.StartsWith("MK", StringComparison.Ordinal))
            {
                continue;
            }

            // A line that a crash cut short may have lost digits of its position, so the field after it must have
            // begun.
            string[] fields = value.Split(',');
            if (fields.Length < 4 || Numbers.Finite(fields[2]) is not { } position)
            {
                damaged++;
                continue;
            }

            // Positions count from 1, but some writers put the first marker at 0.
            long sample = position == 0 ? 0 : Math.Max(Numbers.Round(position) - 1, -1);
            long points = Numbers.Round(Numbers.Finite(fields[3]) ?? 1);
            string label = LabelOf(BrainVisionText.Unescape(fields[0]), BrainVisionText.Unescape(fields[1]), plain);
            context.AddMarker(sample, label, points > 1 ? points : 0);
        }

        string name = Path.GetFileName(path);
        if (damaged > 0)
        {
            context.Warn($"'{name}' is damaged: markers that cannot be read are left out ({damaged}).");
        }
        else if (!hasSection && !text.Contains("[Marker Infos]", StringComparison.OrdinalIgnoreCase))
        {
            context.Warn($"'{name}' is damaged: it has no [Marker Infos].");
        }
    }

    private static string LabelOf(string type, string description, bool commentsArePlain)
    {
        if (type.Equals(NewSegment, StringComparison.OrdinalIgnoreCase))
        {
            return Marker.GapLabel;
        }

        bool untyped = type.Length == 0 || (commentsArePlain && type == Comment);
        return untyped ? description : $"{type}/{description}";
    }
}
