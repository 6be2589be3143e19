using Bci.Calibration;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Runtime.Sources;
using Bci.Sessions;
using Bci.Sessions.Flow;
using Bci.Sessions.Protocols;
using Bci.Sessions.Settings;
using Bci.Sessions.Tests.Support;

namespace Bci.Bench;

/// <summary>
/// A co-adaptive run on a recorded PhysioNet person, beside a calibration on the same trials at once.
/// </summary>
/// <remarks>Arguments: runs 4, 8 and 12 of one person. The first two answer the cues, and the last tests.</remarks>
internal static class CoAdaptiveBenchmark
{
    // Every person has at least this many of each hand in two runs.
    private const int TrialsPerClass = 14;

    private static readonly ClassCue[] Hands = [new("left", "T1"), new("right", "T2")];

    public static object Run(string[] args)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("bci-bench");
        try
        {
            var target = new RecordingTarget(Path.Combine(folder.FullName, "run.vhdr"));
            Fingerprint[] person = [FingerprintOf(args[0])];
            (CalibrationResult live, double feedbackSeconds) = Rehearse(args[..2], person, target);
            string lastSwap = Enumerable.Range(2, 100).Select(target.SwappedModelPath).Last(File.Exists);
            using IRecording recorded = Recordings.Open(target.HeaderPath);
            var options = new CalibrationOptions(live.Description.Classes)
            {
                RestCue = "rest",
                Survey = false,
                LeftOut = person,
            };
            return new
            {
                FeedbackSeconds = feedbackSeconds,
                Predicted = live.Description.Calibration!.Accuracy,
                LastRefit = Accuracy(File.ReadAllBytes(lastSwap), args[2]),
                Final = Accuracy(live.ModelBytes.ToArray(), args[2]),
                AtOnce = Accuracy(Calibrator.Calibrate([recorded], options).ModelBytes.ToArray(), args[2]),
            };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static (CalibrationResult Result, double FeedbackSeconds) Rehearse(
        string[] files,
        Fingerprint[] leftOut,
        RecordingTarget target
    )
    {
        using var person = (IRehearsalSource)
            SignalSources.Open($"rehearse:{string.Join(',', files)},left=T1,right=T2,rest=T0");
        using var lab = new SteppedLab(person.StandIn);
        using var session = new Session(new RuntimeSettings { Outputs = { Lsl = null } }, lab.Options);
        double feedbackSeconds = double.NaN;
        lab.Stepping = () =>
        {
            if (double.IsNaN(feedbackSeconds) && session.Snapshot is { ShowsFeedback: true, Obstacle: "" })
            {
                feedbackSeconds = lab.NowSeconds;
            }
        };

        Protocol protocol = Protocol.Load("co-adaptive") with { TrialsPerClass = TrialsPerClass };
        var options = new CalibrationOptions(protocol.OwnClasses()) { Survey = false, LeftOut = leftOut };
        var plan = new CalibrationPlan(protocol, options);
        CalibrationResult result = session.Calibrate(plan, () => target);
        return (result, feedbackSeconds);
    }

    private static Fingerprint FingerprintOf(string file)
    {
        using IRecording recording = Recordings.Open(file);
        return FingerprintReader.Read(recording, CancellationToken.None);
    }

    private static double Accuracy(byte[] modelBytes, string testFile)
    {
        using var model = Model.FromBytes(modelBytes);
        using IRecording test = Recordings.Open(testFile);
        return Evaluator.Evaluate([test], model.Description, model.CreateClassifier(), Hands, "T0").Accuracy;
    }
}
