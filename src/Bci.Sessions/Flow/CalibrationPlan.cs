using Bci.Calibration;
using Bci.Calibration.Pipelines;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Scoring;
using Bci.Sessions.Protocols;
using Bci.Sessions.Runs;

namespace Bci.Sessions.Flow;

/// <summary>
/// A cued run to record, and how to train on it. What can be refused is refused before the person starts.
/// </summary>
internal sealed class CalibrationPlan
{
    /// <param name="options">Its classes take the place of the protocol's.</param>
    /// <param name="hasOutsideCues">Whether an application's markers cue the trials, and mark its rest.</param>
    public CalibrationPlan(Protocol protocol, CalibrationOptions options, int seed = 0, bool hasOutsideCues = false)
    {
        HasOutsideCues = hasOutsideCues;
        Protocol = protocol with { Classes = [.. options.Classes.Select(known => known.Cue)], EndAtTarget = false };
        protocol.RequireFit(options.Classes, options.RestClass);
        Protocol.Validate("--classes");
        Options = hasOutsideCues ? options : options with { RestCue = MarkerLabels.Rest };
        Seed = seed;
        OptionCheck.Require(Options);
        _ = Pipeline.Parse(Options.Pipeline);
    }

    public Protocol Protocol { get; }

    public CalibrationOptions Options { get; }

    public int Seed { get; }

    /// <summary>If so, the protocol only says how many trials a class are waited for.</summary>
    public bool HasOutsideCues { get; }

    /// <summary>The person's earlier runs, to train on as well.</summary>
    public IReadOnlyList<IRecording> Earlier { get; init; } = [];

    /// <summary>Receives the share of the training that is done.</summary>
    public IProgress<double>? Progress { get; init; }

    public string Instructions
    {
        get
        {
            if (HasOutsideCues)
            {
                string cues = string.Join(", ", Options.Classes.Select(known => $"'{known.Cue}'"));
                return $"The application cues the trials, with the markers {cues}. Training starts after "
                    + $"{Protocol.TrialsPerClass} of each, or at the marker '{OutsideCues.TrainLabel}'.";
            }

            if (Protocol.Texts.Instructions is { } own)
            {
                return own;
            }

            CuedClass[] cued = Protocol.Cued(Options.Classes, Options.RestClass);
            double minutes = Math.Max(1, Protocol.MinutesFor(cued.Sum(known => known.Trials)));
            string movements = string.Join(", ", cued.Where(known => !known.IsRest).Select(known => known.Name));
            string rest = cued.Any(known => known.IsRest) ? " At a ring, do nothing." : "";
            return $"Calibration takes about {minutes:F0} min. Keep your eyes on the cross. From each arrow until the "
                + $"cross goes, imagine the feel of that movement ({movements}) without moving.{rest}";
        }
    }
}
