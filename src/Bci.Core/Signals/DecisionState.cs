namespace Bci.Core;

/// <summary>How far a decision can be trusted. Only <see cref="Active"/> is a command.</summary>
public enum DecisionState
{
    /// <summary>The filters and the window are still filling, at the start or after a gap.</summary>
    Settling,

    /// <summary>The person is at rest, or the decoder is not sure.</summary>
    Idle,

    Active,

    /// <summary>The window holds a fault, such as an electrode pop or missing values.</summary>
    Artifact,

    /// <summary>No signal is arriving.</summary>
    Stale,
}
