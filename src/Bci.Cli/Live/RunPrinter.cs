using System.Text.Json.Nodes;
using Bci.Cli.Shell;
using Bci.Sessions.Results;

namespace Bci.Cli.Live;

internal static class RunPrinter
{
    /// <summary>Prints a run's summary, and then fails if data was lost on the way out or none came in.</summary>
    public static ExitStatus Print(
        this RunReport report,
        Invocation call,
        string preface = "",
        params (string Key, JsonNode? Value)[] extra
    )
    {
        JsonObject json = report.ToJson();
        foreach ((string key, JsonNode? value) in extra)
        {
            json[key] = value;
        }

        call.Print(json, preface + report.ToText());
        report.RequireWhole();
        return ExitStatus.Done;
    }
}
