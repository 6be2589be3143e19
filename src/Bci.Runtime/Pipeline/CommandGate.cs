using Bci.Core;

namespace Bci.Runtime.Pipeline;

/// <summary>Turns decisions into discrete commands. It counts samples, so a replay gives the same commands.</summary>
/// <param name="dwellSamples">How long one class must stay active.</param>
/// <param name="refractorySamples">How long after a command the next dwell may begin.</param>
internal sealed class CommandGate(long dwellSamples, long refractorySamples)
{
    private int _class = -1;
    private long _dwellStart,
        _refractoryEnd;

    /// <returns>The class to command now, or -1.</returns>
    public int Next(in Decision decision)
    {
        if (decision.ClassIndex != _class)
        {
            _class = decision.ClassIndex;
            _dwellStart = decision.Sample;
        }

        if (_class < 0 || decision.Sample - Math.Max(_dwellStart, _refractoryEnd) < dwellSamples)
        {
            return -1;
        }

        _refractoryEnd = decision.Sample + refractorySamples;
        return _class;
    }
}
