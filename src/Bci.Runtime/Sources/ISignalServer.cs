namespace Bci.Runtime.Sources;

/// <summary>Plays the part of an amplifier: what is written to it goes to its clients.</summary>
internal interface ISignalServer : ISignalSink, IDisposable
{
    /// <summary>A recording does not say how long its gaps were, so each is played as this much silence.</summary>
    const double GapSeconds = 0.5;

    /// <summary>The source address under which a client finds it.</summary>
    string Address { get; }

    bool HasClient { get; }

    void ISignalSink.Doubt(bool inDoubt) { }

    void ISignalSink.Tell(string message) { }
}
