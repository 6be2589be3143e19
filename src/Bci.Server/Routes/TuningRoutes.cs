using Bci.Core;
using Bci.Core.Control;
using Bci.Server.Contract;
using Bci.Server.Work;
using Bci.Sessions.Hosting;
using Bci.Sessions.Requests;
using Bci.Sessions.Snapshots;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>Changing how a running model makes commands. Each change is recorded at its sample.</summary>
internal static class TuningRoutes
{
    public static void Map(RouteGroupBuilder routes, Api api)
    {
        routes
            .MapPatch("/tuning", (TuningChange change) => api.Send(new SetTuning(Read(change, api.Session.Snapshot))))
            .WithSummary("Changes the control, the thresholds, the bias or the smoothing.");
        routes
            .MapDelete("/tuning", () => api.Send(new ResetTuning()))
            .WithSummary("Goes back to the model's own thresholds, bias and smoothing.");
        routes
            .MapPut("/tuning/channel", (ChannelChange change) => Drop(api, change))
            .WithSummary("Drops a channel, or takes it back.");
        routes
            .MapPut("/tuning/model", (ModelChoice choice) => Swap(api, choice.Model))
            .WithSummary("Lets another model of the same classes take over between trials. A message says if it did.");
    }

    private static Task<ServiceStatus> Drop(Api api, ChannelChange change)
    {
        Catalog.RequireName(change.Name, "a channel's name");
        return api.Send(new DropChannel(change.Name, change.Dropped));
    }

    private static Task<ServiceStatus> Swap(Api api, string model) =>
        api.Send(new SwapModelRequest(api.Catalog.ModelPath(model)));

    private static Tuning Read(TuningChange change, SessionSnapshot scene)
    {
        if (scene.Control is not { Model: { } model } control)
        {
            throw new WrongMomentException("No model is decoding, so there is nothing to tune.");
        }

        if (change is { Threshold: not null, FalseActivationsPerMinute: not null })
        {
            throw new BadInputException("Give either threshold or falseActivationsPerMinute.");
        }

        bool setsThresholds = change.Threshold is not null || change.FalseActivationsPerMinute is not null;
        if (setsThresholds && (change.Control ?? control.Tuning.Control) == ControlMode.Cued)
        {
            throw new BadInputException("Cued control chooses in every trial and has no threshold. Use self-paced.");
        }

        return new Tuning
        {
            Control = Catalog.RequireDefined(change.Control),
            Limit = Catalog.RequireDefined(change.Commands),
            Threshold = change.Threshold,
            FalseActivationsPerMinute = change.FalseActivationsPerMinute,
            Sensitivity = Steps(change.Sensitivity, setsThresholds ? null : control.Tuning.Sensitivity, model),
            Bias = Steps(change.Bias, control.Tuning.Bias, model),
            SmoothingSeconds = change.SmoothingSeconds,
        };
    }

    /// <returns>[class]; null if none is named.</returns>
    private static int[]? Steps(IReadOnlyDictionary<string, int>? named, int[]? present, ModelDescription model)
    {
        if (named is null)
        {
            return null;
        }

        string[] classes = model.ClassNames();
        int[] steps = present is null ? new int[classes.Length] : [.. present];
        foreach ((string name, int value) in named)
        {
            int index = Array.IndexOf(classes, name);
            if (index < 0 || value is < -Tuning.MostSteps or > Tuning.MostSteps)
            {
                throw new BadInputException(
                    $"'{name}' cannot be set to {value}. Give -{Tuning.MostSteps} to {Tuning.MostSteps} steps, "
                        + $"for {string.Join(" or ", classes)}."
                );
            }

            steps[index] = value;
        }

        return steps;
    }
}
