using Bci.Calibration;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Formats;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Tests.Learning;

public class TrialLearnerTests
{
    [Fact]
    public void Learn_AClassThatWasCalibratedWithOtherImagery_IsPickedUpAndReplaysExactly()
    {
        // The model knows the hands, but the person now answers the cues with feet and tongue.
        using var folder = new TempFolder();
        var options = new CalibrationOptions([new("a", "left"), new("b", "right")]) { Pipeline = "psd+lr" };
        using Model model = Model.FromBytes(
            Calibrator.Calibrate([SimulatedSubject.Record(32, 128, 10, seed: 1)], options).ModelBytes.ToArray()
        );
        MemoryRecording Today()
        {
            MemoryRecording run = SimulatedSubject.Record(32, 128, 25, seed: 2, ["feet", "tongue"]);
            float[] samples = new float[run.SampleCount * 32];
            run.Read(samples);
            return new MemoryRecording(
                "today",
                run.Signal,
                samples,
                [
                    .. run.Markers.Select(marker =>
                        marker with
                        {
                            Label = marker.Label switch
                            {
                                "feet" => "left",
                                "tongue" => "right",
                                var other => other,
                            },
                        }
                    ),
                ]
            );
        }

        List<Decision> fixedModel = Run(Today(), double.PositiveInfinity, new PipelineOptions());
        List<Decision> live = Run(
            Today(),
            100,
            new PipelineOptions { Learn = true, RecordTo = folder.File("run.vhdr") }
        );
        using IRecording recorded = Recordings.Open(folder.File("run.vhdr"));
        List<Decision> replayed = Run(recorded, double.PositiveInfinity, new PipelineOptions());

        Assert.InRange(LateAccuracy(fixedModel), 0, 0.75);
        Assert.InRange(LateAccuracy(live), 0.85, 1);
        Assert.Equal(
            live.Select(d => (d.Sample, d.State, d.Probabilities[0])),
            replayed.Select(d => (d.Sample, d.State, d.Probabilities[0]))
        );

        List<Decision> Run(IRecording recording, double speed, PipelineOptions settings)
        {
            var collected = new Collected();
            using var source = new RecordingSource(recording, speed, chunkSamples: 32);
            using var pipeline = LivePipeline.Start(source, model, settings with { Outputs = [collected] });
            pipeline.Wait();
            return collected.Decisions;
        }

        double LateAccuracy(List<Decision> decisions)
        {
            var card = new Scorecard(2);
            card.Add(
                "today",
                CueSchedule.From([.. Today().Markers.Skip(50)], 128, long.MaxValue, options.Classes, null),
                decisions,
                model.Description.WindowSeconds
            );
            return card.WindowAccuracy;
        }
    }

    private sealed class Collected : IDecisionOutput
    {
        public List<Decision> Decisions { get; } = [];

        public void Publish(in DecisionEvent decision) => Decisions.Add(decision.Decision);
    }
}
