using Bci.Feedback.Text;
using Bci.Feedback.Views;
using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;
using SkiaSharp;

namespace Bci.Feedback.Tests;

public sealed class TextTests : IDisposable
{
    private readonly TextShaper _shaper = new(language: null);

    // The levels are those of FriBidi 1.0.8.
    [Theory]
    [InlineData("הפסקה: 20 שניות", "111111122111111")]
    [InlineData("استراحة: 15 ث (EEG).", "11111111122111122211")]
    [InlineData("Relax: שלום 12% now!", "00000001111122200000")]
    [InlineData("שלב 3-4 מתוך 10.5%", "111122211111122222")]
    [InlineData("נסה (again) שוב", "111112222211111")]
    [InlineData("go (שמאל) now", "0000111100000")]
    [InlineData("المستوى ١٢,٥ و 3%", "11111111222211121")]
    [InlineData("abc אב (גד) ef", "00001111111000")]
    public void Levels_MixedDirections_AreThoseOfAPeer(string text, string expected) =>
        Assert.Equal(expected, string.Concat(Bidi.Levels(text)));

    [Fact]
    public void Lines_Arabic_JoinsItsLettersFromRightToLeft()
    {
        // Unicode has characters for the final, medial and initial forms of beh.
        GlyphRun run = Assert.Single(Line("ببب").Runs);

        Assert.Equal(run.Face.GetGlyphs("\uFE90\uFE92\uFE91"), run.Glyphs);
        Assert.DoesNotContain((ushort)0, run.Glyphs);
    }

    [Fact]
    public void Lines_HebrewWithANumberInBrackets_KeepsTheNumberAndMirrorsTheBrackets()
    {
        GlyphRun[] runs = Line("אב (12) ג").Runs;
        (SKTypeface Face, ushort Glyph)[] drawn =
        [
            .. runs.SelectMany(run => run.Glyphs, (run, one) => (run.Face, one)),
        ];
        const string LeftToRight = "\u05D2 (12) \u05D1\u05D0";

        Assert.Equal(LeftToRight.Select((letter, i) => drawn[i].Face.GetGlyph(letter)), drawn.Select(one => one.Glyph));
        Assert.DoesNotContain(drawn, one => one.Glyph == 0);
    }

    [Theory]
    [InlineData("请坐好，放松。", 3, "请坐")]
    [InlineData("用 EEG 记录", 4, "用 ")]
    [InlineData("one two three", 9, "one two ")]
    [InlineData("e\u0301e\u0301e\u0301", 3, "e\u0301")]
    public void EndOfLine_BreaksWhereTheScriptAllows(string text, int room, string expected) =>
        Assert.Equal(expected, text[..LineBreaks.EndOfLine(text, 0, end => end <= room)]);

    [Fact]
    public void Draw_TheLongestInstructions_StayWithinTheWindow()
    {
        string text = string.Join('\n', Enumerable.Repeat("عند ظهور السهم تخيل حركة اليد", 25));
        using SKBitmap picture = ScenePicture.Draw(new Frame(new SessionSnapshot { Message = text }), false, 960, 720);
        bool[] isLit = [.. picture.Pixels.Chunk(960).Select(row => row.Any(pixel => pixel.Red > 150))];

        Assert.InRange(Array.IndexOf(isLit, true), 60, 120);
        Assert.InRange(Array.LastIndexOf(isLit, true), 600, 660);
    }

    [Fact]
    public void Cue_WithAPicture_ShowsIt_AndWhatCannotBeShownIsNamed()
    {
        using var folder = new TempFolder();
        using var green = new SKBitmap(40, 20);
        green.Erase(SKColors.Lime);
        using SKData png = green.Encode(SKEncodedImageFormat.Png, 100);
        File.WriteAllBytes(folder.File("left.png"), png.ToArray());
        File.WriteAllBytes(folder.File("right.png"), png.ToArray()[..20]);

        // No font has U+0378, which Unicode has not assigned.
        File.WriteAllText(
            folder.File("p.json"),
            """
            { "texts": { "hit": "אב\u200F\u0378" },
              "cues": { "left": { "picture": "left.png" }, "right": { "picture": "right.png" } } }
            """
        );
        var protocol = Protocol.Load(folder.File("p.json"));
        CuedClass[] classes = protocol.Cued(protocol.OwnClasses(), restClass: null);
        var scene = new SessionSnapshot
        {
            Kind = SceneKind.Task,
            Phase = CuePhase.Cue,
            Classes = ClassView.Arrange(classes),
            Presentation = Presentation.Of(protocol, classes),
        };

        using SKBitmap left = ScenePicture.Draw(new Frame(scene with { Target = 0 }), forOperator: false);
        using SKBitmap right = ScenePicture.Draw(new Frame(scene with { Target = 1 }), forOperator: false);

        Assert.Equal(320 * 160, left.Pixels.Count(pixel => pixel == SKColors.Lime));
        Assert.True(right.GetPixel(640 + 130, 360).Red > 200, "The arrow stands in for a damaged picture.");
        Assert.Collection(
            PresentationCheck.Warnings(scene),
            warning => Assert.Matches("has 1 of the characters.*U.0378", warning),
            warning => Assert.Contains("'right.png' is damaged", warning)
        );
    }

    public void Dispose() => _shaper.Dispose();

    private ShapedLine Line(string text) => Assert.Single(_shaper.Lines(text, pixels: 28, float.PositiveInfinity));
}
