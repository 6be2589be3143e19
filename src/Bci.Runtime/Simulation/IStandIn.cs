using Bci.Core;

namespace Bci.Runtime.Simulation;

/// <summary>Stands in for the person in a rehearsal: it makes EEG, and imagines what it is told.</summary>
/// <remarks>One thread generates, and any thread may tell it what to imagine.</remarks>
internal interface IStandIn
{
    SignalInfo Signal { get; }

    /// <summary>Says, on every screen, that nobody is wearing the cap.</summary>
    string Banner { get; }

    /// <summary>Whether it has had to use a trial twice, which makes scores too good.</summary>
    bool HasRepeated => false;

    /// <exception cref="BadInputException">It could not answer a cue of one of these classes.</exception>
    void RequireClasses(IEnumerable<string> classNames) { }

    /// <summary>Between runs: goes on after the trials of earlier sittings, instead of giving those again.</summary>
    /// <param name="trials">By the class's name.</param>
    void PassOver(IReadOnlyDictionary<string, int> trials) { }

    /// <param name="className">Null for rest.</param>
    void Imagine(string? className);

    /// <summary>Fills <paramref name="block"/> with the next whole samples: [sample, channel], µV.</summary>
    void Generate(Span<float> block);
}
