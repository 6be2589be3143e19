using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Live;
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
        LslStream[] streams =
        [
            .. directory
                .List()
                .AsParallel()
                .AsOrdered()
                .Select(stream => LslInlet.Describe(stream, timeoutSeconds: 1) ?? stream),
        ];
        string Address(LslStream stream) =>
            streams.Count(other => other.Name == stream.Name) == 1
                ? $"lsl:name={stream.Name}"
                : $"lsl:uid={stream.Uid}";
        static string[] Labels(LslStream stream) =>
            [.. stream.Channels().Select(channel => channel.Name).Where(name => name.Length > 0)];

        var json = new JsonObject
        {
            ["streams"] = streams.ToJson(stream => new JsonObject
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
                ["source"] = Address(stream),
            }),
        };
        call.Print(
            json,
            streams.Length == 0
                ? "No LSL stream was found. Start the connector, and check that the firewall lets LSL through."
                : string.Join(
                    '\n',
                    streams.Select(stream =>
                        $"{stream.Name}  ({stream.Type}, on {stream.Host})\n"
                        + $"  {stream.ChannelCount} × {stream.Format}, {(stream.SampleRateHz > 0 ? $"{stream.SampleRateHz:0.##} Hz" : "irregular")}: {(Labels(stream) is [_, ..] labels ? Phrases.Some(labels) : "no labels")}\n"
                        + $"  {(stream.IsSignal ? "--source" : "--markers")} \"{Address(stream)}\""
                    )
                )
        );
        return ExitStatus.Done;
    }
}
