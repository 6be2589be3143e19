using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Sources;
using Bci.Sessions.Results;

namespace Bci.Cli.Tests.Connectors;

/// <summary>
/// The mocks have their connectors' real names, so no other test may serve or search streams meanwhile.
/// </summary>
[CollectionDefinition(nameof(ConnectorTests), DisableParallelization = true)]
public sealed class RealStreamNames;

/// <summary>
/// Each connector with nothing but its cap named. BCI_ALL_CONNECTORS=1 runs the commands on all of them.
/// </summary>
[Collection(nameof(ConnectorTests))]
public sealed class ConnectorTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> Connectors => new(ConnectorTable.All.Keys);

    public static TheoryData<string> ConnectorsForCommands =>
        Environment.GetEnvironmentVariable("BCI_ALL_CONNECTORS") is null ? ["OpenBCI GUI"] : Connectors;

    private string Recording => _folder.File("run.vhdr");

    public void Dispose() => _folder.Dispose();

    [LslTheory, MemberData(nameof(Connectors))]
    public void Recording_OfTheDefaultSource_HasTheEegInMicrovoltsEachCueOnceAndCalibrates(string name)
    {
        Connector connector = ConnectorTable.All[name];
        using var mock = new MockConnector(connector);

        string told = Record(connector, mock);

        (float[] samples, Marker[] markers) = LiveFixtures.ReadAll(Recording);
        using IRecording recording = Recordings.Open(Recording);
        Assert.Equal(
            connector.Columns.Select(column => column.IsEeg),
            recording.Signal.Channels.Select(channel => channel.Kind == ChannelKind.Eeg)
        );
        AssertMicrovolts(connector, mock, samples);
        AssertCues(connector, mock, markers);
        Assert.Contains(connector.Warning ?? "", told);
        Assert.DoesNotContain("--unit", told);
        Assert.DoesNotContain("--cap", told);

        var options = new CalibrationOptions([new("left", "1"), new("right", "2")])
        {
            CrossValidate = false,
            Survey = false,
        };
        using var model = Runtime.Model.FromBytes(Calibrator.Calibrate([recording], options).ModelBytes.ToArray());
        Assert.Equal(connector.Columns.Count(column => column.IsEeg), model.Description.Channels.Count);
        using IRecording again = Recordings.Open(Recording);
        Assert.True(CheckResult.Of(again, default).IsOk);
    }

    [LslTheory, MemberData(nameof(ConnectorsForCommands))]
    public void Commands_WithNoFlagButTheCap_Work(string name)
    {
        Connector connector = ConnectorTable.All[name];
        string model = _folder.File("model.onnx");
        using (var cued = new MockConnector(connector))
        {
            Record(connector, cued);
        }

        JsonNode verdict = BciProcess
            .Run("calibrate", Recording, "--classes", "left=1,right=2", "-o", model, "--json")
            .Json;
        using var mock = new MockConnector(connector);
        mock.Start();
        string[] cap = connector.Cap is null ? [] : ["--cap", connector.Cap];
        string[] live = ["--source", AddressOf(connector), "--seconds", "3", "--headless", "--json", .. cap];
        using var check = new BciProcess(["check", .. live]);
        using var run = new BciProcess(["run", "--model", model, "--record", _folder.File("live.vhdr"), .. live]);
        JsonNode streams = BciProcess.Run("streams", "--json").Json;

        Assert.Equal(12, (int)verdict["trials"]!);
        Assert.Contains(streams["streams"]!.AsArray(), stream => (string?)stream!["name"] == connector.Name);
        Assert.True((bool)check.Wait().Json["ok"]!);
        Assert.InRange((int)run.Wait().Json["decisions"]!, 30, 100);
    }

    // The default source, but for other amplifiers on this machine. A connector's own streams share the id.
    private static string AddressOf(Connector connector) => $"lsl:type=EEG,source_id={connector.SourceId}";

    // The offset is the connector's own, so steps between samples are compared. A raw step is 0.1 µV.
    private static void AssertMicrovolts(Connector connector, MockConnector mock, float[] samples)
    {
        int width = connector.Columns.Length;
        int first = Array.FindIndex(connector.Columns, column => column.IsEeg);
        Assert.All(Enumerable.Range(1, 200), n =>
            Assert.Equal(
                mock.FirstChannelAt(n) - mock.FirstChannelAt(0),
                samples[(n * width) + first] - samples[first],
                0.21
            )
        );
    }

    // A cue is as exact as the stamps of its connector.
    private static void AssertCues(Connector connector, MockConnector mock, Marker[] markers)
    {
        Marker[] cues = Array.FindAll(markers, marker => !marker.Label.StartsWith("bci:", StringComparison.Ordinal));
        Assert.Equal(mock.Cues.Select(cue => cue.Label), cues.Select(cue => cue.Label));
        Assert.All(mock.Cues.Zip(cues), pair =>
            Assert.Equal(pair.First.Sample, pair.Second.Sample, 0.06 * connector.RateHz)
        );
    }

    /// <returns>What the operator was told.</returns>
    private string Record(Connector connector, MockConnector mock)
    {
        mock.Start();
        using ISignalSource source = SignalSources.Open(
            AddressOf(connector),
            new SourceOptions { Cap = connector.Cap }
        );
        ConcurrentQueue<string> told = new();
        var options = new PipelineOptions { RecordTo = Recording, Notify = told.Enqueue };
        using var pipeline = LivePipeline.Start(source, null, options, new RunSetup());
        LiveFixtures.Await(() => pipeline.SampleCount > 0, "the first samples");
        mock.Hurry(() => pipeline.SampleCount);
        LiveFixtures.Await(() => pipeline.SampleCount >= mock.SampleCount - connector.RateHz, "the whole run");
        pipeline.Stop();
        return string.Join('\n', told);
    }
}
