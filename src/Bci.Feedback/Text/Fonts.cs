using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using SkiaSharp;

namespace Bci.Feedback.Text;

/// <summary>Finds a font for each character among those of the machine. Any thread may call.</summary>
internal static class Fonts
{
    private static readonly string[] Families =
    [
        "Segoe UI",
        "Helvetica Neue",
        "Noto Sans",
        "Liberation Sans",
        "DejaVu Sans",
        "Arial",
    ];
    private static readonly Lazy<SKTypeface> UsualFace = new(() =>
        Families.Select(SKFontManager.Default.MatchFamily).FirstOrDefault(face => face is not null)
        ?? SKTypeface.Default
    );
    private static readonly Lazy<SKTypeface[]> OtherFaces = new(LoadOthers);
    private static readonly ConcurrentDictionary<(int Code, string? Language), SKTypeface?> Found = new();

    public static SKTypeface Usual => UsualFace.Value;

    /// <summary>False on a machine without fonts.</summary>
    public static bool Exist => Usual.GlyphCount > 0;

    /// <returns>Null if no font has the character.</returns>
    public static SKTypeface? For(Rune letter, string? language = null) =>
        Found.GetOrAdd((letter.Value, language), key => Search(key.Code, key.Language));

    /// <summary>Joiners, direction marks and line ends only steer the shaping.</summary>
    public static bool NeedsGlyph(Rune letter)
    {
        bool isVariationSelector = letter.Value is (>= 0xFE00 and <= 0xFE0F) or (>= 0xE0100 and <= 0xE01EF);
        bool isInvisible = Rune.GetUnicodeCategory(letter) is UnicodeCategory.Format or UnicodeCategory.Control;
        return !isVariationSelector && !isInvisible;
    }

    /// <summary>The distinct characters that would be drawn as boxes.</summary>
    public static Rune[] Missing(string text, string? language = null) =>
        [
            .. text.EnumerateRunes()
                .Distinct()
                .Where(letter => !letter.IsAscii && NeedsGlyph(letter) && For(letter, language) is null),
        ];

    private static SKTypeface? Search(int code, string? language)
    {
        if (Usual.ContainsGlyph(code))
        {
            return Usual;
        }

        // On Linux this build of Skia has no fontconfig, and matches no character.
        string[] languages = language is null ? [] : [language];
        return SKFontManager.Default.MatchCharacter(familyName: null, languages, code)
            ?? Array.Find(OtherFaces.Value, face => face.ContainsGlyph(code));
    }

    private static SKTypeface[] LoadOthers()
    {
        IEnumerable<SKTypeface?> system = SKFontManager.Default.FontFamilies.Select(SKFontManager.Default.MatchFamily);
        IEnumerable<SKTypeface?> own = OwnFontFiles().Select(path => SKTypeface.FromFile(path));
        return [.. own.Concat(system).OfType<SKTypeface>().OrderBy(Unfitness)];
    }

    private static int Unfitness(SKTypeface face)
    {
        bool isSans = face.FamilyName.Contains("Sans", StringComparison.Ordinal);
        bool isStyled = face.IsFixedPitch || face.IsBold || face.IsItalic;
        return (isStyled ? 2 : 0) + (isSans ? 0 : 1);
    }

    // On Linux Skia looks only in /usr/share/fonts.
    private static IEnumerable<string> OwnFontFiles()
    {
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string[] folders = ["/usr/local/share/fonts", $"{home}/.local/share/fonts", $"{home}/.fonts"];
        var below = new EnumerationOptions { RecurseSubdirectories = true };
        return folders
            .Where(folder => OperatingSystem.IsLinux() && Directory.Exists(folder))
            .SelectMany(folder => Directory.EnumerateFiles(folder, "*", below))
            .Where(path => Path.GetExtension(path).ToLowerInvariant() is ".ttf" or ".otf" or ".ttc")
            .Order(StringComparer.Ordinal);
    }
}
