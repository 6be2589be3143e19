using Bci.Calibration;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Runtime.Sources;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;

namespace Bci.Sessions.Flow;

/// <summary>One run in which an application cues trials, has a model trained on them, and goes on with it.</summary>
internal static class LedRun
{
    /// <param name="plan">Its model is chosen here.</param>
    public static RunReport Execute(Station station, RunPlan plan, OutsideCues cues)
    {
        OptionCheck.Require(cues.Options);
        _ = Pipeline.Parse(cues.Options.Pipeline);

        ISignalSource source = station.Connect();
        CalibrationOptions options = FirstModel.WithoutRehearsed(cues.Options, source).WithRestClass();
        using FirstModel first = FirstModel.For(options, source.Signal);
        return station.Run(
            plan with
            {
                Model = first.Model,
                StartsBlank = first.IsBlank,
                Classes = options.Classes,
                Outside = cues with { Options = options },
            }
        );
    }
}
