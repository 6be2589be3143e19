using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Views;

/// <summary>What one frame shows.</summary>
/// <param name="Seconds">Since the frame before, for easing; infinity shows the snapshot as it is.</param>
internal sealed record Frame(SessionSnapshot Scene, double Seconds = double.PositiveInfinity)
{
    public string Hint { get; init; } = "";

    public string TuningHint { get; init; } = "";
}
