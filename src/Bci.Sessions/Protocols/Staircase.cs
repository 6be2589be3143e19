using Bci.Core.Control;

namespace Bci.Sessions.Protocols;

/// <summary>Makes a protocol's difficulty follow the person.</summary>
internal sealed record DifficultySettings
{
    /// <summary>The share of trials that should succeed.</summary>
    public double TargetHitRate { get; set; } = 0.7;

    public int StartLevel { get; set; } = Staircase.ModelsLevel;
}

/// <summary>A weighted up-down staircase over levels of difficulty.</summary>
/// <remarks>
/// A hit raises the level by s·(1 − p) and a miss lowers it by s·p, so it stands still on average where the
/// share of hits is p. The level keeps its fractions, and is rounded for use.
/// </remarks>
internal sealed class Staircase(DifficultySettings settings, double? level = null)
{
    public const int LowestLevel = 1;
    public const int HighestLevel = 25;

    /// <summary>At this level the thresholds are the model's own.</summary>
    public const int ModelsLevel = 13;

    public const string MarkerPrefix = "bci:level:";

    private const double Stride = 4;

    public double ExactLevel { get; private set; } = level ?? settings.StartLevel;

    public int Level => (int)Math.Round(ExactLevel);

    /// <summary>Each level divides the cursor's speed as it multiplies the thresholds' log-odds.</summary>
    public double CursorGain => Math.Pow(Tuning.SensitivityFactor, ModelsLevel - Level);

    public void Count(bool wasTooEasy)
    {
        double step = Stride * (wasTooEasy ? 1 - settings.TargetHitRate : -settings.TargetHitRate);
        ExactLevel = Math.Clamp(ExactLevel + step, LowestLevel, HighestLevel);
    }

    /// <summary>The operator's tuning, with one step of sensitivity less for each level above the model's.</summary>
    public Tuning Apply(Tuning tuning, int classCount, int? restClass)
    {
        int[] steps = new int[classCount];
        for (int k = 0; k < classCount; k++)
        {
            steps[k] = tuning.SensitivityOf(k) + (k == restClass ? 0 : ModelsLevel - Level);
        }

        return tuning with
        {
            Sensitivity = steps,
        };
    }
}
