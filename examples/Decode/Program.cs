// Samples in, decisions out, on your own thread. Usage: dotnet run --project examples/Decode model.onnx
using Bci.Core;
using Bci.Runtime;
using Bci.Runtime.Simulation;

var amplifier = new SimulatedSubject(channelCount: 16, sampleRateHz: 250);
using var model = Model.Load(args[0]);
BciDecoder decoder = model.CreateDecoder(amplifier.Signal); // Or SignalInfo.Eeg(250, "C3", "Cz", "C4").

float[] block = new float[25 * 16]; // [sample, channel], µV
for (int tenths = 0; tenths < 80; tenths++)
{
    amplifier.Imagining = tenths < 40 ? Imagery.Rest : Imagery.Left;
    amplifier.Generate(block);
    for (ReadOnlySpan<float> samples = block; decoder.TryDecode(ref samples, out Decision decision); )
    {
        string command =
            decision.State == DecisionState.Active ? model.Description.Classes[decision.ClassIndex].Name : "";
        Console.WriteLine($"{decision.Sample / 250.0, 5:F2} s  {decision.State, -8} {command}");
    }
}
