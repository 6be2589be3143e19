using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Formats.Text;
using Bci.Runtime.Lsl;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class StreamsCommand : BciCommand
{
    private readonly Option<double?> _seconds = LiveOptions.Number("--seconds", "N", "How long to search. Default: 1.");

    public StreamsCommand()
        : base(
            "streams",
            "List the LSL streams that can be reached, each with the source address that picks it.",
            "bci streams"
        ) => Add(_seconds);

    public override ExitStatus Run(Invocation call)
    {
        double seconds = Math.Min(LiveOptions.Positive(call, _seconds) ?? 1, 3600);
        using var directory = new LslDirectory();
        call.Stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(seconds));

        // Each description needs a connection of its own, so they are fetched side by side.
        LslStream[] streams = [.. directory.List().AsParallel().AsOrdered().Select(WithDescription)];
        var json = new JsonObject
        {
            ["streams"] = streams.ToJson(stream => ToJson(stream, stream.AddressAmong(streams))),
        };
        call.Print(json, Lines(streams));
        return ExitStatus.Done;
    }

    private static LslStream WithDescription(LslStream stream) =>
        LslInlet.Describe(stream, timeoutSeconds: 1) ?? stream;

    private static string[] Labels(LslStream stream) =>
        [.. stream.Channels().Select(channel => channel.Name).Where(name => name.Length > 0)];

    private static JsonObject ToJson(LslStream stream, string address) =>
        new()
        {
            ["name"] = stream.Name,
            ["type"] = stream.Type,
            ["channels"] = stream.ChannelCount,
            ["rate"] = stream.SampleRateHz,
            ["format"] = stream.Format,
            ["host"] = stream.Host,
            ["sourceId"] = stream.SourceId,
            ["uid"] = stream.Uid,
            ["labels"] = Labels(stream).ToJson(),
            ["source"] = address,
        };

    private static IEnumerable<string> Lines(LslStream[] streams)
    {
        if (streams.Length == 0)
        {
            yield return "No LSL stream was found. Start the connector, and check that the firewall lets LSL through.";
        }

        foreach (LslStream stream in streams)
        {
            string rate = stream.SampleRateHz > 0 ? $"{stream.SampleRateHz:0.##} Hz" : "irregular";
            string[] labels = Labels(stream);
            string named = labels.Length > 0 ? Phrases.Some(labels) : "no labels";
            string option = stream.IsSignal ? "--source" : "--markers";
            yield return $"{stream.Name}  ({stream.Type}, on {stream.Host})";
            yield return $"  {stream.ChannelCount} × {stream.Format}, {rate}: {named}";
            yield return $"  {option} \"{stream.AddressAmong(streams)}\"";
        }
    }
}
