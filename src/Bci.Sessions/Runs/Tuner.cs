using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Signals;
using Bci.Core.Stages;
using Bci.Sessions.Requests;
using Bci.Sessions.Results;
using Bci.Sessions.Snapshots;

namespace Bci.Sessions.Runs;

/// <summary>Turns the operator's requests into tunings, and refuses those that the model cannot follow.</summary>
internal static class Tuner
{
    private const double SmoothingFactor = 1.25;
    private const double LeastSmoothingSeconds = 0.05;
    private const double MostSmoothingSeconds = 5;

    /// <exception cref="BadInputException">It names a class or channel that the model lacks, or needs.</exception>
    public static Tuning Apply(TuningRequest request, Tuning tuning, ModelDescription model, SignalInfo signal) =>
        request switch
        {
            ChangeSensitivity change => tuning with
            {
                Sensitivity = Stepped(tuning.Sensitivity, change.ClassIndex, change.Steps, model),
            },
            ChangeBias change => tuning with { Bias = Stepped(tuning.Bias, change.ClassIndex, change.Steps, model) },
            ChangeSmoothing change => tuning with { SmoothingSeconds = Smoothing(tuning, model, change.Steps) },
            DropChannel drop => tuning with { DroppedChannels = Dropped(drop, tuning, model, signal) },
            SetTuning set => Set(set.Changes, tuning, model),
            ResetTuning => tuning with
            {
                Threshold = null,
                FalseActivationsPerMinute = null,
                Sensitivity = null,
                Bias = null,
                SmoothingSeconds = null,
            },
            _ => tuning,
        };

    public static ControlView Describe(Tuning tuning, bool armed, ModelDescription model, SignalInfo signal)
    {
        int classCount = model.Classes.Count;
        double[] thresholds = new double[classCount];
        List<string> changes = [];
        foreach ((int k, ClassCue known) in model.Classes.Index())
        {
            bool hasThreshold = tuning.Control != ControlMode.Cued && k != model.RestClass;
            thresholds[k] = hasThreshold ? tuning.ThresholdOf(k, model.Decision, classCount) : double.NaN;
            if (tuning.SensitivityOf(k) != 0)
            {
                changes.Add($"{known.Name} sensitivity {tuning.SensitivityOf(k):+0;-0}");
            }

            if (tuning.BiasOf(k) != 0)
            {
                changes.Add($"{known.Name} bias {tuning.BiasOf(k):+0;-0}");
            }
        }

        if (tuning.SmoothingSeconds is { } smoothing)
        {
            changes.Add($"smoothing {smoothing:0.##} s");
        }

        string[] dropped = DroppedNames(tuning, model, signal);
        if (dropped.Length > 0)
        {
            changes.Add($"without {string.Join(", ", dropped)}");
        }

        string name =
            ControlText.NameOf(tuning, model)
            + tuning.Limit switch
            {
                CommandLimit.Trials => ", in trials only",
                CommandLimit.CuedClass => ", the cued class only",
                _ => "",
            };
        return new ControlView(name, armed, thresholds, string.Join(", ", changes), model.Channels, dropped)
        {
            Model = model,
            Tuning = tuning,
        };
    }

    /// <returns>A warning if the tuning makes commands differ from those that calibration reported.</returns>
    public static string? TimingWarning(Tuning tuning, ModelDescription model)
    {
        if (model.Decision.Timing is not { } fitted || tuning.Control == ControlMode.Cued)
        {
            return null;
        }

        var used = new CommandTiming(tuning.DwellMs ?? fitted.DwellMs, tuning.RefractoryMs ?? fitted.RefractoryMs);
        if (used == fitted)
        {
            return null;
        }

        return $"The model's thresholds were fitted with a dwell of {fitted.DwellMs} ms and a refractory time of "
            + $"{fitted.RefractoryMs} ms. With {used.DwellMs} and {used.RefractoryMs} ms, its hits and false "
            + "activations differ from those reported. Leave dwellMs and refractoryMs unset to use the model's.";
    }

    // Steps of sensitivity were taken from the old thresholds, so new thresholds start without them.
    private static Tuning Set(Tuning changes, Tuning tuning, ModelDescription model)
    {
        changes.RequireFit(model.Decision, model.Classes.Count);
        Tuning merged = changes.Over(tuning);
        return merged with { Sensitivity = changes.Sensitivity ?? merged.Sensitivity };
    }

    private static int[] Stepped(int[]? steps, int? classIndex, int change, ModelDescription model)
    {
        if (classIndex < 0 || classIndex >= model.Classes.Count)
        {
            throw new BadInputException($"There is no class {classIndex + 1}. The model has {model.Classes.Count}.");
        }

        int[] stepped = steps is null ? new int[model.Classes.Count] : [.. steps];
        for (int k = 0; k < stepped.Length; k++)
        {
            if (k == classIndex || (classIndex is null && k != model.RestClass))
            {
                stepped[k] = (int)Math.Clamp((long)stepped[k] + change, -Tuning.MostSteps, Tuning.MostSteps);
            }
        }

        return stepped;
    }

    private static double Smoothing(Tuning tuning, ModelDescription model, int steps)
    {
        double seconds = Math.Max(tuning.SmoothingSeconds ?? model.Decision.SmoothingSeconds, LeastSmoothingSeconds);
        return Math.Clamp(seconds * Math.Pow(SmoothingFactor, steps), LeastSmoothingSeconds, MostSmoothingSeconds);
    }

    private static string[] DroppedNames(Tuning tuning, ModelDescription model, SignalInfo signal)
    {
        int[] dropped = tuning.DroppedChannels ?? [];
        int[] inputs = dropped.Length > 0 ? ChannelNames.Locate(model.Channels, signal, "The signal") : [];
        return [.. model.Channels.Zip(inputs).Where(pair => dropped.Contains(pair.Second)).Select(pair => pair.First)];
    }

    private static int[] Dropped(DropChannel drop, Tuning tuning, ModelDescription model, SignalInfo signal)
    {
        int channel = model.Channels.ToList().FindIndex(name => ChannelNames.Key(name) == ChannelNames.Key(drop.Name));
        if (channel < 0)
        {
            throw new BadInputException(
                $"The model does not use '{drop.Name}'. It has {string.Join(", ", model.Channels)}."
            );
        }

        int input = ChannelNames.Locate(model.Channels, signal, "The signal")[channel];
        int[] others = [.. (tuning.DroppedChannels ?? []).Where(index => index != input)];
        if (!drop.Dropped)
        {
            return others;
        }

        ChannelRepairSpec? repair = model.Chain.Stages.OfType<ChannelRepairSpec>().FirstOrDefault();
        if (repair is null || repair.Essential.Contains(channel) || others.Length >= (model.Channels.Count + 1) / 4)
        {
            throw new BadInputException(
                $"The other channels cannot stand in for {model.Channels[channel]}, so it stays. "
                    + "Mend the electrode, or calibrate without it."
            );
        }

        return [.. others, input];
    }
}
