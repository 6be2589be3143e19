using Bci.Calibration;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Flow;

/// <summary>
/// A cued run to record, and how to train on it. What can be refused is refused before the person starts.
/// </summary>
internal sealed class CalibrationPlan
{
    /// <param name="options">Its classes take the place of the protocol's.</param>
    public CalibrationPlan(Protocol protocol, CalibrationOptions options, int seed = 0)
    {
        Protocol = protocol with { Classes = [.. options.Classes.Select(known => known.Cue)], EndAtTarget = false };
        Protocol.Validate("--classes");
        Options = options with { RestCue = MarkerLabels.Rest };
        Seed = seed;
        OptionCheck.Require(Options);
        _ = Pipeline.Parse(Options.Pipeline);
    }

    public Protocol Protocol { get; }

    public CalibrationOptions Options { get; }

    public int Seed { get; }

    /// <summary>The person's earlier runs, to train on as well.</summary>
    public IReadOnlyList<IRecording> Earlier { get; init; } = [];

    /// <summary>Receives the share of the training that is done.</summary>
    public IProgress<double>? Progress { get; init; }

    public string Instructions
    {
        get
        {
            CuedClass[] cued = Protocol.Cued(Options.Classes, Options.RestClass);
            double minutes = Math.Max(1, Protocol.MinutesFor(cued.Sum(known => known.Trials)));
            string movements = string.Join(", ", cued.Where(known => !known.IsRest).Select(known => known.Name));
            string rest = cued.Any(known => known.IsRest) ? " At a ring, do nothing." : "";
            return $"Calibration takes about {minutes:F0} min. Keep your eyes on the cross. From each arrow until the "
                + $"cross goes, imagine the feel of that movement ({movements}) without moving.{rest}";
        }
    }
}
