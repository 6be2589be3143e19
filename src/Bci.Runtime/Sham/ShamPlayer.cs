using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Signals;

namespace Bci.Runtime.Sham;

/// <summary>Answers each cue with a clip of another run's trial of that class, drawn at random.</summary>
/// <remarks>
/// The person's own artifacts, the arming and the limit on commands apply to it as they do to true decisions.
/// <see cref="Next"/> is for the decoder thread, and allocates nothing.
/// </remarks>
internal sealed class ShamPlayer
{
    // Half a second, which is over before the feedback of a trial is shown.
    private const int FadeHops = Hop.PerSecond / 2;

    private readonly Dictionary<int, ShamClip[]> _clipsByCue;
    private readonly double _sampleRateHz;
    private readonly Random _random;
    private readonly float[] _feedback;
    private readonly float[] _fadingFrom;
    private volatile CueEvent? _latestCue;
    private CueEvent? _cue;
    private ShamClip _clip;
    private ShamClip? _lastTrial;
    private int _hop;
    private int _hopsSinceJoin = FadeHops;
    private int _waitingCommand = -1;
    private int _chosen = -1;

    /// <param name="clips">At least one of every class that will be cued, and one from between trials.</param>
    public ShamPlayer(IEnumerable<ShamClip> clips, int classCount, double sampleRateHz, int seed)
    {
        _clipsByCue = clips.GroupBy(clip => clip.Cue).ToDictionary(group => group.Key, group => group.ToArray());
        _sampleRateHz = sampleRateHz;
        _random = new Random(seed);
        _feedback = new float[classCount];
        _fadingFrom = new float[classCount];
        _clip = Draw(ShamClip.BetweenTrials);
    }

    /// <summary>[class], as of the last hop.</summary>
    public ReadOnlySpan<float> Feedback => _feedback;

    /// <summary>From any thread. The clip is aligned to the sample, however late it is told.</summary>
    public void Cue(int classIndex, long sample) => _latestCue = new CueEvent(classIndex, sample);

    /// <summary>Moves on by one hop.</summary>
    /// <returns>The classes that are active and commanded, or -1.</returns>
    public (int Active, int Command) Next(in Decision truth, Controller controller)
    {
        Advance(truth.Sample);
        UpdateFeedback();

        // A command that an artifact holds up goes out afterwards, if its class is still active.
        int active = _clip.Active[_hop] - 1;
        bool isCommanded = _clip.Commands.AsSpan().Contains(_hop) || _waitingCommand == active;
        _waitingCommand = isCommanded ? active : -1;
        if (!truth.IsTrusted)
        {
            return (-1, -1);
        }

        int command = _waitingCommand;
        _waitingCommand = -1;
        if (controller.Tuning.Control == ControlMode.Cued)
        {
            command = WithinDeadline(command, truth.Sample);
            _chosen = command >= 0 ? command : _chosen;
            active = _chosen;
        }

        return IsPermitted(active, truth.Sample, controller) ? (active, command) : (-1, -1);
    }

    private void Advance(long sample)
    {
        _hop++;
        if (_latestCue is { } cue && !ReferenceEquals(cue, _cue) && sample > cue.Sample)
        {
            _cue = cue;
            _chosen = -1;
            _lastTrial = Draw(cue.ClassIndex);
            Join(_lastTrial, hop: (int)((sample - cue.Sample - 1) / (Hop.Seconds * _sampleRateHz)));
        }

        if (_hop >= _clip.Active.Length)
        {
            Join(Draw(ShamClip.BetweenTrials), hop: 0);
        }
    }

    // Dealing the trials out in turn would give every run the same score, which a real person never has.
    private ShamClip Draw(int cue)
    {
        ShamClip[] clips = _clipsByCue[cue];
        int index = _random.Next(clips.Length);
        bool isRepeat = ReferenceEquals(clips[index], _lastTrial) && clips.Length > 1;
        return clips[isRepeat ? (index + _random.Next(1, clips.Length)) % clips.Length : index];
    }

    private void Join(ShamClip clip, int hop)
    {
        _clip = clip;
        _hop = hop;
        _hopsSinceJoin = 0;
        _waitingCommand = -1;
        _feedback.CopyTo(_fadingFrom, 0);
    }

    private void UpdateFeedback()
    {
        _hopsSinceJoin = Math.Min(_hopsSinceJoin + 1, FadeHops);
        for (int k = 0; k < _feedback.Length; k++)
        {
            float recorded = ShamClip.FromByte(_clip.Feedback[(_hop * _feedback.Length) + k]);
            _feedback[k] = float.Lerp(_fadingFrom[k], recorded, _hopsSinceJoin / (float)FadeHops);
        }
    }

    // Cues fall anywhere within a hop, so a donor's forced choice may lie one hop beyond this trial's deadline. No
    // true command comes that late, so it is given at the last hop before.
    private int WithinDeadline(int command, long sample)
    {
        long deadlineSamples = (long)(CuedChoice.DeadlineSeconds * _sampleRateHz);
        long samplesLeft = _cue is null ? -1 : _cue.Sample + deadlineSamples - sample;
        if (samplesLeft < 0 || _chosen >= 0)
        {
            return -1;
        }

        bool isLastHop = samplesLeft < Math.Ceiling(Hop.Seconds * _sampleRateHz);
        bool isNext = _hop + 1 < _clip.Active.Length && _clip.Commands.AsSpan().Contains(_hop + 1);
        return isLastHop && isNext ? _clip.Active[_hop + 1] - 1 : command;
    }

    private bool IsPermitted(int classIndex, long sample, Controller controller)
    {
        bool isInTime = !controller.Tuning.NeedsCues || controller.IsInTrial(sample);
        bool isOfTheCue = controller.Tuning.Limit != CommandLimit.CuedClass || classIndex == _cue?.ClassIndex;
        return classIndex >= 0 && controller.Armed && isInTime && isOfTheCue;
    }

    private sealed record CueEvent(int ClassIndex, long Sample);
}
