using Bci.Core;
using Bci.Core.Control;
using Bci.Runtime.Sham;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Blinding;

/// <summary>What a run must have in common with another for the one's decisions to pass in the other.</summary>
internal sealed record RunStyle(ControlMode Control, CommandLimit Commands, double ImagerySeconds, bool EndAtTarget);

/// <summary>The decisions of the donors' runs, from which sham feedback is played.</summary>
/// <param name="Classes">Those of the donors' models. Rest trials that are no class have the next index.</param>
internal sealed record ShamScript(string[] Classes, int? RestClass, RunStyle Style, ShamClip[] Clips)
{
    public const int LeastTrials = 3;

    public bool IsSound()
    {
        bool hasClasses = Classes.Length is >= 2 and <= Decision.MaxClasses;
        bool hasRest = RestClass is null || (RestClass >= 0 && RestClass < Classes.Length);
        return hasClasses && hasRest && Clips.All(IsSound) && CountOf(ShamClip.BetweenTrials) > 0;
    }

    public int CountOf(int cue) => Clips.Count(clip => clip.Cue == cue);

    /// <summary>Refuses a protocol under which sham would look unlike true feedback, whatever the arm.</summary>
    public void RequireFit(Protocol protocol)
    {
        if (protocol.Difficulty is not null)
        {
            throw Misfit("Sham hits would not follow the difficulty. Use a protocol without one.");
        }

        var style = new RunStyle(
            protocol.Control ?? Style.Control,
            protocol.Commands ?? Style.Commands,
            protocol.ImagerySeconds,
            protocol.EndAtTarget
        );
        if (style != Style)
        {
            string end = Style.EndAtTarget ? "true" : "false";
            throw Misfit(
                $"The donors' runs had imagerySeconds {Style.ImagerySeconds}, endAtTarget {end}, and "
                    + $"{Protocol.Describe(Style.Control, Style.Commands)}. Use their feedback protocol."
            );
        }
    }

    /// <summary>The clips with the classes numbered as a run numbers them.</summary>
    /// <param name="cued">The run's classes, of which the first <paramref name="classCount"/> are the model's.</param>
    public ShamClip[] ClipsFor(IReadOnlyList<CuedClass> cued, int classCount)
    {
        int[] donorOf = [.. cued.Take(classCount).Select(IndexOf)];
        if (classCount != Classes.Length || donorOf.Contains(-1) || donorOf.Distinct().Count() != classCount)
        {
            string names = string.Join(", ", cued.Take(classCount).Select(known => known.Name));
            throw Misfit(
                $"The donors had the classes {string.Join(", ", Classes)}, not {names}. Calibrate for theirs."
            );
        }

        if (cued.Count > classCount && CountOf(classCount) < LeastTrials)
        {
            throw Misfit("The donors' runs had too few rest trials. Use their feedback protocol.");
        }

        return [.. Clips.Select(clip => Renumber(clip, donorOf))];
    }

    public static BadInputException Misfit(string why) =>
        new($"This data set is a blinded trial, and this run could not be blinded. {why}");

    /// <param name="formerOf">[class], its index in the clip.</param>
    public static ShamClip Renumber(ShamClip clip, int[] formerOf)
    {
        int count = formerOf.Length;
        byte[] feedback = new byte[clip.Feedback.Length];
        for (int at = 0; at < feedback.Length; at++)
        {
            feedback[at] = clip.Feedback[at - (at % count) + formerOf[at % count]];
        }

        byte[] active = Array.ConvertAll(clip.Active, number => (byte)(Array.IndexOf(formerOf, number - 1) + 1));
        bool isOfAClass = clip.Cue >= 0 && clip.Cue < count;
        return new ShamClip(isOfAClass ? Array.IndexOf(formerOf, clip.Cue) : clip.Cue, feedback, active, clip.Commands);
    }

    /// <summary>A switch for one hand stands for a switch for the other, since patients differ in that.</summary>
    /// <returns>-1 if the donors had no such class.</returns>
    public int IndexOf(CuedClass cued)
    {
        if (cued.IsRest)
        {
            return RestClass ?? -1;
        }

        if (Classes.Length == 2 && RestClass is { } rest)
        {
            return 1 - rest;
        }

        return Array.FindIndex(Classes, name => name.Equals(cued.Name, StringComparison.OrdinalIgnoreCase));
    }

    private bool IsSound(ShamClip? clip) =>
        clip is { Active.Length: > 0 }
        && clip.Feedback.Length == clip.Active.Length * Classes.Length
        && clip.Active.Max() <= Classes.Length;
}
