using System.Text;
using HarfBuzzSharp;
using SkiaSharp;
using SkiaSharp.HarfBuzz;

namespace Bci.Feedback.Text;

/// <summary>Glyphs of one font, from left to right.</summary>
/// <param name="Places">In pixels from the line's left end on its baseline.</param>
internal sealed record GlyphRun(SKTypeface Face, ushort[] Glyphs, SKPoint[] Places);

/// <summary>One line as it is to be drawn.</summary>
/// <param name="Text">In reading order.</param>
internal sealed record ShapedLine(string Text, int Pixels, float Width, GlyphRun[] Runs)
{
    public void Draw(SKCanvas canvas, float left, float baseline, SKPaint paint)
    {
        foreach (GlyphRun run in Runs)
        {
            using var font = new SKFont(run.Face, Pixels) { Hinting = SKFontHinting.Slight, Subpixel = true };
            using var builder = new SKTextBlobBuilder();
            builder.AddPositionedRun(run.Glyphs, font, run.Places);
            using SKTextBlob? blob = builder.Build();
            if (blob is not null)
            {
                canvas.DrawText(blob, left, baseline, paint);
            }
        }
    }
}

/// <summary>Lays any script out in lines. HarfBuzz joins and places the letters. One thread at a time.</summary>
/// <param name="language">A tag such as "ja", or null.</param>
internal sealed class TextShaper(string? language) : IDisposable
{
    private readonly Dictionary<SKTypeface, SKShaper> _shapers = [];

    public string? Language => language;

    /// <summary>Whether one glyph after another, in the usual font, draws the text correctly.</summary>
    public static bool IsSimple(ReadOnlySpan<char> text)
    {
        foreach (char letter in text)
        {
            if (letter is not ((>= ' ' and < '\u0300') or (>= '\u2010' and <= '\u2027')))
            {
                return false;
            }
        }

        return true;
    }

    /// <param name="width">In pixels; infinity breaks only at line feeds.</param>
    public List<ShapedLine> Lines(string text, int pixels, float width)
    {
        List<ShapedLine> lines = [];
        foreach (string paragraph in text.ReplaceLineEndings("\n").Replace('\t', ' ').Split('\n'))
        {
            List<Piece> pieces = Pieces(paragraph);
            int start = 0;
            do
            {
                int end =
                    paragraph.Length == 0 ? 0 : LineBreaks.EndOfLine(paragraph, start, at => Line(at).Width <= width);
                lines.Add(Line(end));
                start = paragraph.Length - paragraph.AsSpan(end).TrimStart(' ').Length;
            } while (start < paragraph.Length);

            ShapedLine Line(int end) =>
                Shape(paragraph, pieces, start, start + paragraph.AsSpan(start..end).TrimEnd(' ').Length, pixels);
        }

        return lines;
    }

    public void Dispose()
    {
        foreach (SKShaper shaper in _shapers.Values)
        {
            shaper.Dispose();
        }
    }

    private static bool Covers(SKTypeface face, Rune[] letter) => letter.All(part => face.ContainsGlyph(part.Value));

    /// <summary>Cuts a paragraph wherever its direction, its script or its font changes.</summary>
    private List<Piece> Pieces(string paragraph)
    {
        int[] levels = Bidi.Levels(paragraph);
        List<Piece> pieces = [];
        for (int start = 0; start < paragraph.Length; start = pieces[^1].End)
        {
            int end = LineBreaks.Next(paragraph, start);
            Rune[] letter = [.. paragraph[start..end].EnumerateRunes().Where(Fonts.NeedsGlyph)];
            Script script = letter.Length == 0 ? Script.Common : UnicodeFunctions.Default.GetScript(letter[0].Value);
            Piece? last = pieces.LastOrDefault();
            bool isShared = script == Script.Common || script == Script.Inherited;
            bool goesOn = last is not null && last.Level == levels[start] && (isShared || script == last.Script);
            if (goesOn && Covers(last!.Face, letter))
            {
                pieces[^1] = last with { End = end };
            }
            else
            {
                pieces.Add(new Piece(start, end, levels[start], script, FaceFor(letter)));
            }
        }

        return pieces;
    }

    // A letter and its marks must come from one font, which may be that of a mark.
    private SKTypeface FaceFor(Rune[] letter)
    {
        SKTypeface[] candidates = [.. letter.Select(part => Fonts.For(part, language)).OfType<SKTypeface>()];
        return Array.Find(candidates, face => Covers(face, letter)) ?? candidates.FirstOrDefault() ?? Fonts.Usual;
    }

    private ShapedLine Shape(string paragraph, List<Piece> pieces, int start, int end, int pixels)
    {
        List<Piece> inLine = pieces.FindAll(piece => piece.End > start && piece.Start < end);
        Bidi.Reorder(inLine, piece => piece.Level);
        List<GlyphRun> runs = [];
        float x = 0;
        foreach (Piece piece in inLine)
        {
            int first = Math.Max(start, piece.Start);
            using var buffer = new HarfBuzzSharp.Buffer();
            buffer.AddUtf16(paragraph, first, Math.Min(end, piece.End) - first);
            buffer.Direction = piece.Level % 2 == 1 ? Direction.RightToLeft : Direction.LeftToRight;
            buffer.Script = piece.Script;
            buffer.Language = new Language(language ?? "und");

            using var font = new SKFont(piece.Face, pixels);
            SKShaper.Result shaped = ShaperOf(piece.Face).Shape(buffer, x, 0, font);
            runs.Add(
                new GlyphRun(piece.Face, Array.ConvertAll(shaped.Codepoints, glyph => (ushort)glyph), shaped.Points)
            );
            x += shaped.Width;
        }

        return new ShapedLine(paragraph[start..end], pixels, x, [.. runs]);
    }

    private SKShaper ShaperOf(SKTypeface face) =>
        _shapers.TryGetValue(face, out SKShaper? shaper) ? shaper : _shapers[face] = new SKShaper(face);

    private sealed record Piece(int Start, int End, int Level, Script Script, SKTypeface Face);
}
