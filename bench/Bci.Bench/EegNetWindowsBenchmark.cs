using System.Runtime.InteropServices;
using Bci.Calibration;
using Bci.Calibration.Classifiers;
using Bci.Calibration.Networks;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Steps;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Core.Stages;
using Bci.Formats;

namespace Bci.Bench;

/// <summary>
/// Writes the windows that the <c>eegnet</c> pipeline trains on, and gives its settings, so that PyTorch can train
/// alike.
/// </summary>
internal static class EegNetWindowsBenchmark
{
    /// <param name="arguments">
    /// The file to write, as floats [window, channel, sample], and then recordings cued "left" and "right".
    /// </param>
    public static object Run(string[] arguments)
    {
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")]);
        using var opened = new OpenRecordings();
        IRecording[] recordings = opened.Add([.. arguments[1..].Select(path => Recordings.Open(path))]);
        TrainingSet data = TrainingSetReader.Read(recordings, options, channels => channels, [], default);
        var draft = new PipelineDraft(data, options, new FitContext());
        Pipeline.Parse("eegnet").Steps[0].Fit(draft);

        Examples examples = draft.Data.Examples(draft.Chain, draft.StrideHops);
        using FileStream file = File.Create(arguments[0]);
        foreach (float[] window in examples.Features)
        {
            file.Write(MemoryMarshal.AsBytes(window.AsSpan()));
        }

        return new
        {
            examples.Labels,
            examples.Trials,
            draft.Data.Channels,
            Hop.RateHz,
            draft.Stages.OfType<StandardiserSpec>().Single().MemorySeconds,
            Trainer = (EegNetTrainer)draft.Trainer!,
        };
    }
}
