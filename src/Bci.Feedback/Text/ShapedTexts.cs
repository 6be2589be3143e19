namespace Bci.Feedback.Text;

/// <summary>Remembers laid-out texts, so that a frame shapes only what is new.</summary>
internal sealed class ShapedTexts : IDisposable
{
    private const int MostKept = 256;

    private readonly Dictionary<(string Text, int Pixels, float Width), List<ShapedLine>> _kept = [];
    private TextShaper _shaper = new(language: null);

    public void UseLanguage(string? language)
    {
        if (language != _shaper.Language)
        {
            _kept.Clear();
            _shaper.Dispose();
            _shaper = new TextShaper(language);
        }
    }

    /// <inheritdoc cref="TextShaper.Lines"/>
    public List<ShapedLine> Lines(string text, int pixels, float width)
    {
        if (_kept.TryGetValue((text, pixels, width), out List<ShapedLine>? lines))
        {
            return lines;
        }

        if (_kept.Count == MostKept)
        {
            _kept.Clear();
        }

        return _kept[(text, pixels, width)] = _shaper.Lines(text, pixels, width);
    }

    public void Dispose() => _shaper.Dispose();
}
