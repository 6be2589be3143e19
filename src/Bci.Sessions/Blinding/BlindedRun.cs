using Bci.Core;
using Bci.Core.Control;
using Bci.Formats.Bids;
using Bci.Runtime.Outputs;
using Bci.Runtime.Recording;
using Bci.Runtime.Sham;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Blinding;

/// <summary>What a blinded trial makes of one run. Nothing here tells the arm.</summary>
/// <param name="style">Both arms take the donors' control.</param>
internal sealed class BlindedRun(Blinder blinder, RunStyle style) : IDisposable
{
    public Blinder Blinder => blinder;

    /// <summary>Null until it is opened.</summary>
    public DecisionLog? TrueLog { get; private set; }

    /// <summary>Beside the usual log, which holds what was shown, so that no report can read it by mistake.</summary>
    public static string TrueLogPath(RecordingTarget target) =>
        target.DecisionsPath[..^"decisions.csv".Length] + "true-decisions.csv";

    /// <summary>Every decoded run that is recorded into a blinded trial is blinded, whoever starts it.</summary>
    /// <param name="protocol">Null if the run has none, or trains its model as it goes.</param>
    /// <returns>Null if the recording belongs to no blinded trial.</returns>
    /// <exception cref="BadInputException">It does, and this run could not be blinded.</exception>
    public static BlindedRun? For(
        RecordingTarget target,
        Protocol? protocol,
        IReadOnlyList<CuedClass> classes,
        ModelDescription model,
        double sampleRateHz,
        int seed
    )
    {
        if (BidsName.RootOf(target.HeaderPath) is not { } root || Allocation.Of(root) is not { } allocation)
        {
            return null;
        }

        if (protocol is null)
        {
            throw ShamScript.Misfit("Sham needs the cues of a feedback protocol, and a model that stays as it is.");
        }

        ShamScript sham = allocation.Sham;
        sham.RequireFit(protocol);
        var player = new ShamPlayer(
            sham.ClipsFor(classes, model.Classes.Count),
            model.Classes.Count,
            sampleRateHz,
            ~seed
        );
        string participant = Path.GetRelativePath(root, target.HeaderPath).Split(Path.DirectorySeparatorChar)[0];
        string[] cueLabels = [.. classes.Select(cued => cued.Cue)];
        return new BlindedRun(new Blinder(player, cueLabels, allocation.Enrol(participant)), sham.Style);
    }

    /// <summary>
    /// The donors' control, with the model's own thresholds and timing. Any other would act in one arm only.
    /// </summary>
    public Tuning Restrict(Tuning tuning) =>
        new()
        {
            Control = style.Control,
            Limit = style.Commands,
            DroppedChannels = tuning.DroppedChannels,
        };

    /// <summary>Once the recording has been created, so that the name is this run's.</summary>
    public void OpenTrueLog(RecordingTarget target, IReadOnlyList<string> classNames) =>
        TrueLog = new DecisionLog(TrueLogPath(target), classNames, overwrite: true);

    public void Dispose() => TrueLog?.Dispose();
}
