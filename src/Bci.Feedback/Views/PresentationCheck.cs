using System.Text;
using Bci.Feedback.Drawing;
using Bci.Feedback.Text;
using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;
using SkiaSharp;

namespace Bci.Feedback.Views;

/// <summary>Finds what the window cannot show of a run's words and pictures, before the person meets it.</summary>
internal static class PresentationCheck
{
    private const int MostLettersNamed = 5;

    public static List<string> Warnings(SessionSnapshot scene)
    {
        Presentation presentation = scene.Presentation;
        List<string> warnings = [];
        string[] texts =
        [
            .. presentation.Texts.ByKey().Values,
            .. scene.Classes.Select((known, k) => presentation.CueOf(k).Text ?? known.Name),
        ];
        Rune[] missing = Fonts.Missing(string.Concat(texts), presentation.Texts.Language);
        if (missing.Length > 0)
        {
            IEnumerable<string> named = missing.Take(MostLettersNamed).Select(rune => $"{rune} (U+{rune.Value:X4})");
            warnings.Add(
                $"No font on this machine has {missing.Length} of the characters in the participant's texts, such as "
                    + $"{string.Join(", ", named)}, so they are shown as boxes. Install a font for that script, "
                    + "such as Noto Sans (on Debian: fonts-noto-core or fonts-noto-cjk), and start bci again."
            );
        }

        foreach (CueFile file in presentation.Cues.Select(cue => cue.PictureFile).OfType<CueFile>())
        {
            using SKBitmap? picture = CuePictures.Draw(file, pixels: 1);
            if (picture is null)
            {
                warnings.Add(
                    $"The picture '{file.Name}' is damaged or has over 50 megapixels, so the usual cue is shown. "
                        + "Save it again."
                );
            }
        }

        return warnings;
    }
}
