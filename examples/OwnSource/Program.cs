// A source and an output of your own. Usage: dotnet run --project examples/OwnSource demo.onnx
using Bci.Core;
using Bci.Runtime;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;
using Bci.Runtime.Timing;

using var model = Model.Load(args[0]);
using var amplifier = new MyAmplifier();
using var pipeline = LivePipeline.Start(
    amplifier,
    model,
    new PipelineOptions { Outputs = [new MyRobot(model.Description)], Notify = Console.Error.WriteLine }
);
Console.WriteLine(pipeline.Wait().LatencyMs);

internal sealed class MyAmplifier : ISignalSource
{
    private readonly SimulatedSubject _device = new(channelCount: 16, sampleRateHz: 250) { Imagining = Imagery.Left };

    public string Name => "My amplifier";

    public SignalInfo Signal => _device.Signal;

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        float[] block = new float[10 * 16]; // [sample, channel], µV
        double start = Clock.NowSeconds;
        while (sink.SampleCount < 6 * 250 && !cancellation.IsCancellationRequested)
        {
            // A real device would make this wait for its next block.
            Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, start + (sink.SampleCount / 250.0) - Clock.NowSeconds)));
            _device.Generate(block);
            sink.Write(block);
        }
    }

    public void Dispose() { }
}

internal sealed class MyRobot(ModelDescription model) : IDecisionOutput
{
    public void Publish(in DecisionEvent decision)
    {
        if (decision.Command >= 0)
        {
            Console.WriteLine($"go {model.Classes[decision.Command].Name}");
        }
    }
}
