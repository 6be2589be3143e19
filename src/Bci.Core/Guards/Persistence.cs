namespace Bci.Core.Guards;

/// <summary>Turns a judgement that is made at every hop into one that lasts.</summary>
/// <remarks>
/// A count rises with each hop in which the judgement holds and falls with each other one. The state turns on at the
/// top and off at zero, so single hops do not change it.
/// </remarks>
internal struct Persistence
{
    public int Count { readonly get; private set; }

    public bool IsOn { readonly get; private set; }

    /// <param name="hops">How long the judgement must hold, or fail, for the state to change.</param>
    public void Add(bool holds, int hops)
    {
        Count = Math.Clamp(Count + (holds ? 1 : -1), 0, hops);
        IsOn = Count == hops || (IsOn && Count > 0);
    }
}
