namespace Bci.Runtime.Sham;

/// <summary>An unbroken stretch of another run's decisions, hop by hop.</summary>
/// <param name="Cue">The class whose cue it begins with, or <see cref="BetweenTrials"/>.</param>
/// <param name="Feedback">[hop, class], from 0 to 255.</param>
/// <param name="Active">[hop]: one more than the active class, and 0 for none.</param>
/// <param name="Commands">The hops at which the active class was commanded.</param>
internal sealed record ShamClip(int Cue, byte[] Feedback, byte[] Active, int[] Commands)
{
    public const int BetweenTrials = -1;

    public static byte ToByte(float feedback) => (byte)MathF.Round(feedback * byte.MaxValue);

    public static float FromByte(byte feedback) => feedback / (float)byte.MaxValue;
}
