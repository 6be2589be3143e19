namespace Bci.Formats;

/// <summary>Those of the <see cref="ReadOptions"/> that only some formats can use.</summary>
[Flags]
internal enum FormatOptions
{
    None = 0,
    Stream = 1,
    Variables = 2,
    Axes = 4,
    CueSeconds = 8,
}
