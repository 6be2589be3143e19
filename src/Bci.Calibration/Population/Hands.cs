using System.Text.RegularExpressions;
using Bci.Core;

namespace Bci.Calibration.Population;

internal enum Hand
{
    /// <summary>The name says no side: "grasp" or "feet".</summary>
    Unknown,
    Left,
    Right,
}

/// <summary>Tells from a class's name which hand it is.</summary>
internal static partial class Hands
{
    private static readonly string[] OtherLimbs = ["foot", "feet", "leg", "toe", "toes", "ankle"];

    public static Hand Of(ClassCue cue)
    {
        string[] words = [.. Word().Matches(cue.Name).Select(word => word.Value.ToLowerInvariant())];
        if (words.Intersect(OtherLimbs).Any())
        {
            return Hand.Unknown;
        }

        bool left = words.Intersect(["left", "lefthand", "l", "lh"]).Any();
        bool right = words.Intersect(["right", "righthand", "r", "rh"]).Any();
        if (left == right)
        {
            return Hand.Unknown;
        }

        return left ? Hand.Left : Hand.Right;
    }

    // Words end at a mark, a digit or a capital: "left_hand", "LeftHand", "LEFT".
    [GeneratedRegex("[A-Z]?[a-z]+|[A-Z]+(?![a-z])")]
    private static partial Regex Word();
}
