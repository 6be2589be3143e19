using Bci.Calibration.Validation;
using Bci.Core;
using Bci.Core.Control;
using Bci.Server.Contract;
using Bci.Sessions.Results;
using Bci.Sessions.Snapshots;

namespace Bci.Server.Views;

/// <summary>A model, its verdict and its tuning, in the words of the API.</summary>
internal static class ModelViews
{
    public static Verdict? VerdictOf(CalibrationSummary? summary)
    {
        if (summary is null)
        {
            return null;
        }

        (double low, double high) = Chance.Interval(summary.Accuracy, summary.Trials);
        string text = ScoreText.Verdict(summary);
        return new Verdict(summary.Usable, summary.Trials, summary.Accuracy, low, high, summary.Chance, text);
    }

    public static ModelStatus ModelOf(ModelDescription model)
    {
        IEnumerable<CurvePoint> curve = (model.Decision.Curve ?? []).Select(point => new CurvePoint(
            point.Allowed,
            point.HitRate,
            point.WrongCommandRate,
            point.FalseActivationsPerMinute
        ));
        string[] classes = model.ClassNames();
        string? rest = model.RestClass is { } index ? classes[index] : null;
        return new ModelStatus(model.Pipeline, classes, rest, model.Channels, VerdictOf(model.Calibration), [.. curve]);
    }

    public static TuningStatus TuningOf(ControlView control)
    {
        ModelDescription model = control.Model!;
        Tuning tuning = control.Tuning;
        Dictionary<string, double> thresholds = [];
        Dictionary<string, int> sensitivity = [];
        Dictionary<string, int> bias = [];
        foreach ((int k, string name) in model.ClassNames().Index())
        {
            sensitivity[name] = tuning.SensitivityOf(k);
            bias[name] = tuning.BiasOf(k);
            if (!double.IsNaN(control.Thresholds[k]))
            {
                thresholds[name] = control.Thresholds[k];
            }
        }

        return new TuningStatus(
            tuning.Control ?? ControlMode.SelfPaced,
            tuning.Limit ?? CommandLimit.Always,
            thresholds,
            PlaceOnCurve(tuning, model.Decision),
            sensitivity,
            bias,
            tuning.SmoothingSeconds ?? model.Decision.SmoothingSeconds,
            control.DroppedChannels,
            control.Changes,
            control.IsBlinded
        );
    }

    private static double? PlaceOnCurve(Tuning tuning, DecisionSpec decision)
    {
        bool isStepped = tuning.Sensitivity?.Any(steps => steps != 0) == true;
        if (decision.Curve is not { } curve || tuning.Threshold is not null || isStepped)
        {
            return null;
        }

        return tuning.FalseActivationsPerMinute
            ?? curve.FirstOrDefault(point => point.Thresholds.SequenceEqual(decision.Thresholds ?? []))?.Allowed;
    }
}
