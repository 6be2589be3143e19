using System.Text.Json.Nodes;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Steps;
using Bci.Cli.Shell;
using Bci.Sessions.Results;

namespace Bci.Cli.Commands;

internal sealed class PipelinesCommand()
    : BciCommand("pipelines", "List the steps that a pipeline's name may join with '+'.", "bci pipelines")
{
    private static readonly string[] Examples =
    [
        "auto",
        "clean+auto",
        "orica+psd+lr",
        "psd+lda",
        "csp+lda",
        "fbcsp+lda",
        "tangent+lr",
        "mdm",
        "picard+psd+svm-rbf",
        "recentre+csp+lda+bias",
        "eegnet",
    ];

    public override ExitStatus Run(Invocation call)
    {
        var json = new JsonObject
        {
            ["pipelines"] = Examples.ToJson(),
            ["steps"] = PipelineSteps.All.ToJson(step => new JsonObject
            {
                ["name"] = step.Name,
                ["kind"] = step.Kind.ToString().ToLowerInvariant(),
                ["summary"] = step.Summary,
            }),
        };
        IEnumerable<string> groups = PipelineSteps
            .All.GroupBy(step => step.Kind)
            .OrderBy(group => group.Key)
            .Select(group =>
                string.Join('\n', [Heading(group.Key), .. group.Select(step => $"  {step.Name, -18}{step.Summary}")])
            );
        call.Print(json, string.Join("\n\n", [.. groups, $"For example: {string.Join(", ", Examples)}"]));
        return ExitStatus.Done;
    }

    private static string Heading(StepKind kind) =>
        kind switch
        {
            StepKind.Cleaning => "First, optionally:",
            StepKind.Spatial => "Then any spatial steps:",
            StepKind.Complete => "Then a complete decoder:",
            StepKind.Features => "Or else one kind of features,",
            StepKind.Selection => "optionally a selection,",
            StepKind.Classifier => "and one classifier:",
            _ => "Last, optionally:",
        };
}
