using Bci.Formats.Channels;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Outputs;

/// <summary>Publishes the LSL stream NAME-Feedback: each class's feedback from 0 to 1, and then 1 if armed.</summary>
public sealed class LslFeedbackOutput : IDecisionOutput, IInstantOutput, IDisposable
{
    private readonly string _name;
    private readonly LslOutlet _outlet;
    private readonly float[] _sample;

    public LslFeedbackOutput(string name, IReadOnlyList<string> classNames)
        : this(name, classNames, LslStation.ThisCommand) { }

    internal LslFeedbackOutput(string name, IReadOnlyList<string> classNames, LslStation station)
    {
        _name = $"{name}-Feedback";
        StatedChannel[] channels =
        [
            .. classNames.Select(label => new StatedChannel(label, "Feedback")),
            new("armed", "Code"),
        ];
        _sample = new float[channels.Length];
        _outlet = new LslOutlet(_name, "Feedback", channels, sampleRateHz: 0, station);
    }

    public void Publish(in DecisionEvent decision)
    {
        Core.Decision made = decision.Decision;
        made.Feedback.CopyTo(_sample);
        _sample[^1] = decision.Armed ? 1 : 0;
        _outlet.Push(_sample, decision.Seconds);
    }

    public void Dispose() => _outlet.Dispose();

    public override string ToString() => $"lsl:{_name}";
}
