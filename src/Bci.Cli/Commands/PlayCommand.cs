using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Options;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Sources;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Sources.Rda;

namespace Bci.Cli.Commands;

internal sealed class PlayCommand : BciCommand
{
    // liblsl drops what it has not sent when an outlet closes.
    private const int LingerMs = 500;

    private readonly Argument<string> _file = new("FILE") { Description = "The recording." };
    private readonly Option<string> _to = new("--to")
    {
        Description =
            "An LSL stream with NAME-Markers beside it, "
            + "or an RDA server on this machine's loopback unless a host is named.",
        HelpName = "lsl:NAME|rda:[HOST:]PORT",
        Required = true,
    };
    private readonly Option<double?> _speed = LiveOptions.Number(
        "--speed",
        "N",
        "A multiple of real time. Default: 1."
    );
    private readonly Option<int?> _chunk = new("--chunk")
    {
        Description = "Samples per block. Default: 20 ms of them.",
        HelpName = "N",
    };
    private readonly Option<bool> _wait = new("--wait")
    {
        Description = "Start when the first client has connected, so that it gets every sample.",
    };
    private readonly Option<bool> _loop = new("--loop")
    {
        Description = "Start again at the end, after a gap, until Ctrl+C.",
    };
    private readonly Option<bool> _integers = new("--int16")
    {
        Description = "Send RDA as 16-bit steps of 0.1 µV, as is done on port 51234 anyway.",
    };
    private readonly RecordingOptions _reading;

    public PlayCommand()
        : base(
            "play",
            "Serve a recording and its markers as an amplifier would.",
            "bci play run1.vhdr --to lsl:Playback"
        )
    {
        Add(_file);
        AddAll(_to, _speed, _chunk, _wait, _loop, _integers);
        _reading = new RecordingOptions(this);
    }

    public override ExitStatus Run(Invocation call)
    {
        double speed = LiveOptions.Positive(call, _speed) ?? 1;
        int? chunk = ReplayCommand.Chunk(call.Get(_chunk));
        using IRecording first = _reading.Open(call, call.Get(_file));
        Invocation.Warn(first.Warnings);
        using ISignalServer server = Serve(call.Get(_to)!, first.Signal, call.Get(_integers));
        double rateHz = first.Signal.SampleRateHz;
        string when = call.Get(_wait) ? ", once a client connects" : "";
        Invocation.Note(
            $"Serving {first.SampleCount / rateHz:F0} s of '{first.Name}' as --source \"{server.Address}\"{when}. "
                + "Ctrl+C stops."
        );
        while (call.Get(_wait) && !server.HasClient && !call.Stop.IsCancellationRequested)
        {
            call.Stop.WaitHandle.WaitOne(5);
        }

        Play(first);
        bool loops = call.Get(_loop) && first.SampleCount > 0;
        while (loops && !call.Stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(ISignalServer.GapSeconds)))
        {
            server.Gap();
            using IRecording again = _reading.Open(call, call.Get(_file));
            Play(again);
        }

        call.Stop.WaitHandle.WaitOne(LingerMs);
        if (server is RdaServer { ClippedValues: > 0 } rda)
        {
            Invocation.Warn(
                $"{rda.ClippedValues} values did not fit into 16 bits and were clipped. "
                    + "Floats, without --int16, hold them."
            );
        }

        call.Print(
            new JsonObject
            {
                ["source"] = server.Address,
                ["samples"] = server.SampleCount,
                ["seconds"] = server.SampleCount / rateHz,
            },
            $"Served {server.SampleCount / rateHz:F1} s of signal."
        );
        return ExitStatus.Done;

        void Play(IRecording recording)
        {
            using var source = new RecordingSource(recording, speed, chunk) { GapSeconds = ISignalServer.GapSeconds };
            source.Run(server, call.Stop);
        }
    }

    private static ISignalServer Serve(string to, SignalInfo signal, bool integers)
    {
        string[] parts = to.Split(':', 2, StringSplitOptions.TrimEntries);
        string scheme = parts[0].ToUpperInvariant();
        string? address = parts.ElementAtOrDefault(1);
        if (scheme == "LSL" && !string.IsNullOrEmpty(address))
        {
            string name = address.StartsWith("name=", StringComparison.Ordinal) ? address["name=".Length..] : address;
            return new LslServer(name, signal);
        }

        if (scheme == "RDA" && address is not null)
        {
            var endpoint = Endpoint.Parse(address, "The RDA address", RdaSource.FloatPort);
            return new RdaServer(endpoint.Resolve(), signal, integers || endpoint.Port == RdaSource.IntegerPort);
        }

        throw new BadInputException($"--to is '{to}'. Give lsl:NAME or rda:PORT.");
    }
}
