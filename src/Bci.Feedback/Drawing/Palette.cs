namespace Bci.Feedback.Drawing;

internal readonly record struct Colour(byte R, byte G, byte B);

/// <summary>
/// Okabe and Ito's colours, which stay apart under colour blindness. Place, shape or a word always says the same as the
/// colour.
/// </summary>
internal static class Palette
{
    public static readonly Colour Background = new(16, 18, 22);
    public static readonly Colour Panel = new(27, 30, 37);
    public static readonly Colour Faint = new(58, 63, 74);
    public static readonly Colour Neutral = new(140, 145, 155);
    public static readonly Colour Ink = new(235, 237, 240);
    public static readonly Colour Good = new(86, 180, 233);
    public static readonly Colour Bad = new(230, 159, 0);

    private static readonly Colour[] Classes =
    [
        new(86, 180, 233),
        new(230, 159, 0),
        new(0, 158, 115),
        new(204, 121, 167),
        new(240, 228, 66),
        new(213, 94, 0),
        new(0, 114, 178),
    ];

    public static Colour Of(int classIndex) => classIndex < 0 ? Neutral : Classes[classIndex % Classes.Length];
}
