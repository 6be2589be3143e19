using System.Text.Json;
using Bci.Core;
using Bci.Runtime.Outputs;

namespace Bci.Server.Sockets;

/// <summary>Turns a run's decisions into frames, on an output thread, so that no view lies in between.</summary>
internal sealed class DecisionFrames(Broadcast broadcast, string[] classNames) : IDecisionOutput
{
    private readonly DecisionJson _fields = new(classNames);

    public void Publish(in DecisionEvent decision)
    {
        if (decision.Command >= 0)
        {
            broadcast.Send(Topics.Commands, decision.Seconds, decision, WriteCommand);
        }

        broadcast.Send(Topics.Decisions, decision.Seconds, decision, WriteDecision);
        broadcast.Send(Topics.Feedback, decision.Seconds, decision, WriteFeedback);
    }

    public override string ToString() => "to WebSocket clients";

    private void WriteCommand(Utf8JsonWriter json, DecisionEvent decision)
    {
        json.WriteStartObject();
        json.WriteNumber("sample"u8, decision.Decision.Sample);
        _fields.WriteClass(json, "class"u8, decision.Command);
        json.WriteEndObject();
    }

    private void WriteDecision(Utf8JsonWriter json, DecisionEvent decision)
    {
        json.WriteStartObject();
        _fields.Write(json, decision);
        json.WriteEndObject();
    }

    private void WriteFeedback(Utf8JsonWriter json, DecisionEvent decision)
    {
        Decision made = decision.Decision;
        json.WriteStartObject();
        json.WriteString("state"u8, made.State.Name());
        _fields.WritePerClass(json, "feedback"u8, made.Feedback);
        json.WriteEndObject();
    }
}
