using Bci.Calibration;
using Bci.Core;
using Bci.Sessions.Blinding;
using Bci.Sessions.Hosting;
using Bci.Sessions.Protocols;
using Bci.Sessions.Results;
using Bci.Sessions.Runs;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Flow;

/// <summary>What a guided session does for a rest baseline, a protocol for patients and a blinded trial.</summary>
internal sealed class PatientSteps(Station station, SessionPlan plan, ISessionStore store, SessionAccount account)
{
    private const string Step = "baseline";

    private readonly Protocol? _baseline = LoadBaseline(station.Settings.BaselineProtocol);

    /// <summary>Refuses, before the person has begun, what would be refused at the first feedback run.</summary>
    /// <param name="given">Null if the session calibrates.</param>
    public void RequireFit(ModelDescription? given)
    {
        CalibrationOptions options = plan.Calibration.Options.WithRestClass();
        IReadOnlyList<ClassCue> classes = given?.Classes ?? options.Classes;
        int? restClass = given is null ? options.RestClass : given.RestClass;
        plan.Feedback.RequireFit(classes, restClass);
        if (plan.Participant?.Paths is not { } paths || Allocation.Of(paths.Root) is not { } allocation)
        {
            return;
        }

        if (given is null && plan.Calibration.Protocol.CoAdaptive)
        {
            throw ShamScript.Misfit("A co-adaptive calibration gives true feedback. Calibrate without it.");
        }

        allocation.RequireRoomFor(paths.Participant);
        ShamScript sham = allocation.Sham;
        sham.RequireFit(plan.Feedback);
        _ = sham.ClipsFor(plan.Feedback.Cued(classes, restClass), classes.Count);
    }

    /// <summary>Records the baseline if the settings ask for one, unless a resumed session is past it.</summary>
    /// <returns>False if the session ends here.</returns>
    public bool RecordBaseline()
    {
        string[] recorded = plan.Participant?.Paths.Recordings() ?? [];
        bool isPast = recorded.Any(path =>
            !Path.GetFileName(path).Contains($"_task-{Step}_", StringComparison.Ordinal)
        );
        if (_baseline is null || isPast)
        {
            return true;
        }

        const string Instructions =
            "First comes a rest. Look at the cross. At the tone close your eyes, and at the next tone open them.";
        if (!station.Hub.Confirm(_baseline.Texts.Instructions ?? Instructions))
        {
            return false;
        }

        RunReport run = station.Run(
            new RunPlan("Rest baseline") { Protocol = _baseline, Recording = () => store.Recording(Step, Step) }
        );
        store.Add(run, Step);
        account.Json[Step] = run.ToJson();
        foreach ((string label, string text) in run.Rhythm?.Lines() ?? [])
        {
            account.Note(label, text);
        }

        station.Hub.Say(run.ToText());
        store.Save(account.Json);
        run.RequireWhole();
        return !run.WasQuit;
    }

    private static Protocol? LoadBaseline(string? name)
    {
        Protocol? protocol = OutputSettings.IsOn(name) ? Protocol.Load(name) : null;
        if (protocol is { Baseline: null })
        {
            throw new BadInputException($"The protocol '{name}' has no baseline. Give 'baseline', or a copy of it.");
        }

        return protocol;
    }
}
