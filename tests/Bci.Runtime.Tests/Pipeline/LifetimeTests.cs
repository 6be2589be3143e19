using System.Runtime.CompilerServices;
using Bci.Core;
using Bci.Runtime.Events;
using Bci.Runtime.Learning;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using static Bci.Testing.LiveFixtures;

namespace Bci.Runtime.Tests.Pipeline;

public sealed class LifetimeTests : IDisposable
{
    private readonly Model _model = Model.FromBytes(ModelBytes);

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task Stop_BesideWait_FinishesOnce(bool learn)
    {
        for (int attempt = 0; attempt < 10; attempt++)
        {
            using var source = new RecordingSource(Recording(seconds: 30));
            using var pipeline = LivePipeline.Start(source, _model, new PipelineOptions { Learn = learn });

            RunSummary[] summaries = await Task.WhenAll(
                Task.Run(() => pipeline.Wait()),
                Task.Run(pipeline.Stop),
                pipeline.Completion
            );

            Assert.All(summaries, summary => Assert.Same(summaries[0], summary));
        }
    }

    [Fact]
    public async Task Completion_SourceEndsOrThrows_CompletesWithoutAStop()
    {
        using var source = new RecordingSource(Recording(seconds: 5), double.PositiveInfinity);
        using var broken = new Wrapped(source, _ => throw new FormatException("broken"));
        using var ending = LivePipeline.Start(source, _model);
        using var failing = LivePipeline.Start(broken, _model);

        Assert.Equal(5 * 16, (await ending.Completion).Decisions);
        await Assert.ThrowsAsync<FormatException>(() => failing.Completion);
    }

    [Fact]
    public void Notify_ThatThrows_BecomesAWarning()
    {
        using var recording = new RecordingSource(Recording(seconds: 2), double.PositiveInfinity);
        using var source = new Wrapped(recording, sink => sink.Tell("hello"));
        var options = new PipelineOptions { Notify = _ => throw new InvalidOperationException("no terminal") };
        using var pipeline = LivePipeline.Start(source, _model, options);

        RunSummary summary = pipeline.Wait();

        Assert.Equal(["hello", "A message could not be shown: no terminal"], summary.Warnings);
        Assert.Equal(32, summary.Decisions);
    }

    [Fact]
    public void Learner_WhoseFitThrows_TellsAndGoesOn()
    {
        List<string> told = [];
        IClassifier classifier = _model.CreateClassifier();
        using var learner = new TrialLearner(_model, classifier, RateHz, told.Add, (_, _) =>
            throw new ArithmeticException("singular")
        );
        var decoder = new BciDecoder(_model.Description, learner, Signal);

        for (int trial = 0; trial < 5; trial++)
        {
            long cue = decoder.Position + (2 * RateHz);
            ReadOnlySpan<float> samples = LeftHand(6);
            decoder.Skip(0);
            while (decoder.TryDecode(ref samples, out Decision decision))
            {
                learner.Observe(decision, wasRepaired: false);
            }

            learner.Learn(new LearnTrial(0, cue));
            learner.Update();
        }

        Assert.Equal(2, told.Count(message => message.Contains("singular", StringComparison.Ordinal)));
    }

    [LinuxFact]
    public void Start_ThatFails_LeavesNoLearnerThread()
    {
        using var source = new RecordingSource(Recording(seconds: 1));
        var options = new PipelineOptions { Learn = true, RecordTo = "no-extension" };

        for (int attempt = 0; attempt < 20; attempt++)
        {
            Assert.Throws<BadInputException>(() => LivePipeline.Start(source, _model, options));
        }

        // Other tests may have a learner of their own just now.
        Assert.InRange(ThreadsNamed("bci learner"), 0, 5);
    }

    [Fact]
    public void Model_ClassifierThatNobodyHolds_IsCollected()
    {
        WeakReference classifier = NewClassifier();

        GC.Collect();
        GC.WaitForPendingFinalizers();

        Assert.False(classifier.IsAlive);
    }

    [Fact]
    public void Replay_ThroughAWrappingSource_ObeysTheRecordedEvents()
    {
        Marker[] events =
        [
            new(400, PlainEvent.Skip.Label),
            new(600, PlainEvent.Resume.Label),
            new(2000, PlainEvent.Disarm.Label),
        ];
        using var recording = new RecordingSource(Recording(seconds: 60, events), double.PositiveInfinity);
        using var rig = new Rig(() => new Wrapped(recording, _ => { }));

        RunSummary summary = rig.Pipeline.Wait();

        Assert.Equal(200, summary.DroppedSamples);
        Assert.All(rig.Events, made => Assert.Equal(made.Decision.Sample <= 2000, made.Armed));
    }

    [Fact]
    public void Run_EndingOnAnActiveClass_EndsWithAStaleMessageForAllButLogs()
    {
        var robot = new LastHeard();
        using var recording = new RecordingSource(Recording(seconds: 6), double.PositiveInfinity);
        using var rig = new Rig(() => recording, options => options with { Outputs = [robot, .. options.Outputs] });

        rig.Pipeline.Wait();

        Assert.Equal(DecisionState.Active, rig.Decisions.Last().State);
        Assert.Equal((DecisionState.Stale, false), (robot.Last.Decision.State, robot.Last.Armed));
    }

    public void Dispose() => _model.Dispose();

    private static MemoryRecording Recording(int seconds, Marker[]? markers = null) =>
        new("left", Signal, LeftHand(seconds), markers ?? []);

    private static int ThreadsNamed(string name)
    {
        int count = 0;
        foreach (string task in Directory.GetDirectories("/proc/self/task"))
        {
            try
            {
                count += File.ReadAllText(Path.Combine(task, "comm")).Trim() == name ? 1 : 0;
            }
            catch (IOException)
            {
                // The thread has ended meanwhile.
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private WeakReference NewClassifier() => new(_model.CreateClassifier());

    private sealed class Wrapped(ISignalSource inner, Action<ISignalSink> first) : ISignalSource
    {
        public string Name => inner.Name;

        public SignalInfo Signal => inner.Signal;

        public void Run(ISignalSink sink, CancellationToken cancellation)
        {
            first(sink);
            inner.Run(sink, cancellation);
        }

        public void Dispose() { }
    }

    private sealed class LastHeard : IDecisionOutput
    {
        public DecisionEvent Last { get; private set; }

        public void Publish(in DecisionEvent decision) => Last = decision;
    }

    private sealed class LinuxFactAttribute : FactAttribute
    {
        public LinuxFactAttribute() =>
            Skip = OperatingSystem.IsLinux() ? null : "It reads the threads' names from /proc.";
    }
}
