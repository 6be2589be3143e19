using System.Text.Json;
using Bci.Core;

namespace Bci.Runtime.Outputs;

/// <summary>Writes the fields of a decision into a JSON object, alike for every network output.</summary>
internal sealed class DecisionJson(IEnumerable<string> classNames)
{
    private readonly JsonEncodedText[] _classes = [.. classNames.Select(name => JsonEncodedText.Encode(name))];

    public void Write(Utf8JsonWriter json, in DecisionEvent decision)
    {
        Decision made = decision.Decision;
        json.WriteNumber("sample"u8, made.Sample);
        json.WriteString("state"u8, made.State.Name());
        WriteClass(json, "class"u8, made.ClassIndex);
        WriteClass(json, "command"u8, decision.Command);
        WritePerClass(json, "probabilities"u8, made.Probabilities);
        json.WriteNumber("latencyMs"u8, Math.Round(decision.LatencyMs, 3));
        WritePerClass(json, "feedback"u8, made.Feedback);
        json.WriteBoolean("armed"u8, decision.Armed);
        json.WriteString("phase"u8, decision.Phase);
    }

    public void WritePerClass(Utf8JsonWriter json, ReadOnlySpan<byte> key, ReadOnlySpan<float> values)
    {
        json.WriteStartObject(key);
        for (int k = 0; k < _classes.Length; k++)
        {
            json.WriteNumber(_classes[k], values[k]);
        }

        json.WriteEndObject();
    }

    /// <param name="index">Below 0 for none.</param>
    public void WriteClass(Utf8JsonWriter json, ReadOnlySpan<byte> key, int index)
    {
        if (index < 0)
        {
            json.WriteNull(key);
        }
        else
        {
            json.WriteString(key, _classes[index]);
        }
    }
}
