using Bci.Core;
using Bci.Core.Control;

namespace Bci.Calibration.Validation;

/// <summary>One way to use a recording's classes, and how it did in cross-validation.</summary>
/// <param name="Classes">Without rest. One class is a switch.</param>
/// <param name="Chance">What guessing stays under 95% of the time in all of the options together.</param>
/// <param name="CuedHitRate">The share of trials with the right command under cued control.</param>
/// <param name="HitRate">The same under self-paced control.</param>
internal sealed record ControlOption(
    IReadOnlyList<ClassCue> Classes,
    double Accuracy,
    double Chance,
    double CuedHitRate,
    double HitRate,
    double? FalseActivationsPerMinute
)
{
    // The field's usual criterion for a choice between two classes.
    private const double ReliableChoice = 0.7;

    // A self-paced command can be tried again at once, so a miss costs less than a wrong choice.
    private const double ReliableHitRate = 0.5;

    public bool IsSwitch => Classes.Count == 1;

    public bool IsAboveChance => Accuracy > Chance + 1e-9;

    /// <summary>Self-paced control needs real rest to have been measured.</summary>
    public ControlMode Control =>
        IsSwitch || (HitRate >= ReliableHitRate && FalseActivationsPerMinute is not null)
            ? ControlMode.SelfPaced
            : ControlMode.Cued;

    /// <summary>Whether the person can control something with it today, rather than only train.</summary>
    public bool IsReliable =>
        IsAboveChance && (Control == ControlMode.Cued ? CuedHitRate >= ReliableChoice : HitRate >= ReliableHitRate);

    /// <summary>A reliable option with the most classes; failing that, the one furthest above chance.</summary>
    /// <returns>Null if none is above chance.</returns>
    public static ControlOption? Recommend(IEnumerable<ControlOption> options) =>
        options
            .Where(option => option.IsAboveChance)
            .OrderByDescending(option => option.IsReliable ? option.Classes.Count : 0)
            .ThenByDescending(option => option.Accuracy - option.Chance)
            .FirstOrDefault();
}
