using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Calibration.Functional;

/// <summary>Removes artifacts from a recording, and measures how much mu and beta power went with them.</summary>
public static class Cleaner
{
    private const double WorryingLoss = 0.2;

    /// <exception cref="BadInputException">The options do not fit the recording, or it is too short.</exception>
    public static CleanResult Clean(IRecording recording, CleanOptions? options = null, FitContext? context = null)
    {
        options ??= new CleanOptions();
        context ??= new FitContext();
        SignalLimits.RequireAnalysable(recording);
        LoadedRecording before = LoadedRecording.Spool(recording, context.Cancellation);
        LoadedRecording after = before with { Samples = before.Samples.Copy() };
        int[] channels = before.Locate(options.Channels);
        if (channels.All(before.IsFlat))
        {
            throw new BadInputException(
                $"Every channel of '{before.Name}' is flat or missing, so there is nothing to clean. "
                    + "Check the amplifier and the choice of channels."
            );
        }

        Subtraction done = options.Method.Equals(CleanOptions.Functional, StringComparison.OrdinalIgnoreCase)
            ? FunctionalCleaning.Subtract(before, after, channels, options, context)
            : IcaCleaning.Subtract(before, after, channels, options, context);

        var power = PowerChange.Between(before, after, channels, context.Cancellation);
        double mu = power.Lost(8, 13);
        double beta = power.Lost(13, 30);
        List<string> warnings = [.. recording.Warnings, .. done.Warnings];
        if (Math.Max(Math.Abs(mu), Math.Abs(beta)) > WorryingLoss)
        {
            warnings.Add(
                $"Cleaning changed mu power by {-mu:+0%;-0%} and beta power by {-beta:+0%;-0%}, "
                    + "and motor imagery lives there. Look at the report, and remove fewer components."
            );
        }

        return new CleanResult(
            after.ToRecording(),
            before.NamesOf(channels),
            mu,
            beta,
            power.Lost(0, 4),
            done.Removed,
            warnings
        )
        {
            Before = before,
            After = after,
            Power = power,
            Details = done,
        };
    }
}
