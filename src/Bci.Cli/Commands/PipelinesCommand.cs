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
        call.Print(json, Lines());
        return ExitStatus.Done;
    }

    private static IEnumerable<string> Lines()
    {
        foreach (var group in PipelineSteps.All.GroupBy(step => step.Kind).OrderBy(group => group.Key))
        {
            yield return Heading(group.Key);
            foreach (PipelineStep step in group)
            {
                yield return $"  {step.Name, -18}{step.Summary}";
            }

            yield return "";
        }

        yield return $"For example: {string.Join(", ", Examples)}";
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
