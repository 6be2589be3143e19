using Bci.Core.Scoring;

namespace Bci.Sessions.Protocols;

/// <summary>Rest with the eyes open and then closed, in place of trials.</summary>
internal sealed record BaselineSettings
{
    public const string EyesOpenLabel = MarkerLabels.EyesOpen;
    public const string EyesClosedLabel = MarkerLabels.EyesClosed;

    /// <summary>The person reads what to do and does it. This much of each block is not analysed.</summary>
    public const double SettleSeconds = 3;

    public double EyesOpenSeconds { get; set; } = 60;

    public double EyesClosedSeconds { get; set; } = 60;
}
