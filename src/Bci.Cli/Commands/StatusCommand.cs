using System.CommandLine;
using System.Text.Json.Nodes;
using Bci.Cli.Shell;
using Bci.Server;

namespace Bci.Cli.Commands;

internal sealed class StatusCommand : BciCommand
{
    private readonly Option<int?> _port = PortOption();
    private readonly Option<bool> _link = new("--link")
    {
        Description = "Print the link that opens the console. It holds the token.",
    };

    public StatusCommand()
        : base("status", "Ask the running service how it is.", "bci status") => AddAll(_port, _link);

    public static Option<int?> PortOption() =>
        new("--port") { Description = "The service's port. Default: that of the last one started.", HelpName = "N" };

    public override ExitStatus Run(Invocation call)
    {
        using var service = new ServiceClient(call.Get(_port));
        JsonObject status = service.Status(call.Stop);
        if (call.Get(_link))
        {
            call.Print(new JsonObject { ["link"] = service.Link }, service.Link);
        }
        else
        {
            call.Print(status, Lines(status, service.Address).Select(line => $"{line.Label, -13}{line.Text}"));
        }

        return ExitStatus.Done;
    }

    private static IEnumerable<(string Label, string Text)> Lines(JsonObject status, string address)
    {
        JsonNode amplifier = status["amplifier"]!;
        JsonNode activity = status["activity"]!;
        var started = (DateTimeOffset)status["started"]!;
        yield return ("Service", $"{address}, since {started:yyyy-MM-dd HH:mm}, {status["clients"]} WebSocket clients");
        yield return ("Amplifier", Joined(amplifier["source"], amplifier["state"], amplifier["detail"]));
        yield return ("Participant", (string?)status["participant"] ?? "none");
        yield return (
            "Doing",
            Joined(
                activity["kind"],
                activity["message"],
                activity["position"],
                activity["score"],
                activity["recording"]
            )
        );
        yield return ("Outputs", (bool)status["armed"]! ? "armed" : "disarmed");
        if ((double?)activity["latencyP99Ms"] is { } latency)
        {
            yield return ("Latency", $"p99 {latency:F2} of {activity["budgetMs"]} ms");
        }

        foreach (JsonNode? device in status["devices"]!.AsArray())
        {
            yield return ("Device", Joined(device!["name"], (bool)device["isOn"]! ? "on" : "off", device["problem"]));
        }

        if ((string?)status["last"]?["error"] is { } error)
        {
            yield return ("Last error", error);
        }
    }

    private static string Joined(params JsonNode?[] parts) =>
        string.Join("; ", parts.Select(part => (string?)part).Where(text => !string.IsNullOrEmpty(text)));
}
