using Bci.Core;
using Bci.Formats.Channels;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Outputs;

/// <summary>
/// Publishes two LSL streams: NAME has every decision (p_CLASS..., state, class), and NAME-Commands the name of each
/// command.
/// </summary>
public sealed class LslOutput : IDecisionOutput, IInstantOutput, IDisposable
{
    private readonly string _name;
    private readonly string[] _classNames;
    private readonly LslOutlet _decisions;
    private readonly LslOutlet _commands;
    private readonly LslNameWatch? _watch;
    private readonly float[] _sample;

    /// <remarks>A client recovers only onto this command line, run again in this folder on this machine.</remarks>
    public LslOutput(string name, IReadOnlyList<string> classNames)
        : this(name, classNames, LslStation.ThisCommand, warn: null) { }

    /// <param name="warn">Is told of a second publisher of the name, on a thread of its own.</param>
    internal LslOutput(string name, IReadOnlyList<string> classNames, LslStation station, Action<string>? warn)
    {
        _name = name;
        _classNames = [.. classNames];
        StatedChannel[] channels =
        [
            .. classNames.Select(label => new StatedChannel($"p_{label}", "Probability")),
            new("state", "Code"),
            new("class", "Code"),
        ];
        _sample = new float[channels.Length];
        _decisions = new LslOutlet(name, "Decisions", channels, sampleRateHz: 0, station);
        _commands = LslOutlet.ForMarkers($"{name}-Commands", "Markers", station);
        _watch = warn is null ? null : new LslNameWatch(_decisions, warn);
    }

    public void Publish(in DecisionEvent decision)
    {
        Decision made = decision.Decision;
        made.Probabilities.CopyTo(_sample);
        _sample[^2] = (float)made.State;
        _sample[^1] = made.ClassIndex;
        _decisions.Push(_sample, decision.Seconds);
        if (decision.Command >= 0)
        {
            _commands.Push(_classNames[decision.Command], decision.Seconds);
        }
    }

    public void Dispose()
    {
        _watch?.Dispose();
        _decisions.Dispose();
        _commands.Dispose();
    }

    public override string ToString() => $"lsl:{_name}";
}
