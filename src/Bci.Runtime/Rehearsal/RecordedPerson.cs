using Bci.Core;
using Bci.Core.Scoring;
using Bci.Runtime.Simulation;

namespace Bci.Runtime.Rehearsal;

/// <summary>
/// Answers each cue with that class's next trial from a real person's recordings, and rests in between.
/// </summary>
/// <remarks>Clips are joined by a cross-fade of constant power, so neither a step nor a dip marks a join.</remarks>
internal sealed class RecordedPerson : IStandIn
{
    private const double FadeSeconds = 0.25;

    // Imagery that outlasts the recorded trial goes through the same trial again from here, past the cue's response.
    private const double RepeatFromSeconds = 1;

    private readonly ClipLibrary _library;
    private readonly int _channels;
    private readonly int _fadeSamples;
    private readonly Dictionary<string, int> _trialsUsed = new(StringComparer.OrdinalIgnoreCase);
    private volatile string? _wanted;
    private volatile bool _hasRepeated;
    private string? _imagining;
    private int _restsUsed;
    private Clip _clip;
    private long _position;
    private Clip _fading;
    private long _fadingPosition;
    private int _fadeLeft;

    public RecordedPerson(ClipLibrary library)
    {
        _library = library;
        _channels = library.Signal.Channels.Count;
        _fadeSamples = (int)(FadeSeconds * library.Signal.SampleRateHz);
        _clip = NextRest();
        _position = _clip.Start;
        _fading = _clip;
    }

    public SignalInfo Signal => _library.Signal;

    public string Banner => "A rehearsal: recorded EEG answers the cues, and cannot react to the feedback.";

    public bool HasRepeated => _hasRepeated;

    public void RequireClasses(IEnumerable<string> classNames)
    {
        foreach (string name in classNames.Where(name => !MarkerLabels.NamesRest(name) && !HasTrialsOf(name)))
        {
            string known = string.Join(", ", _library.Trials.Keys.Where(HasTrialsOf).DefaultIfEmpty("no class"));
            throw new BadInputException(
                $"The rehearsal's recordings have trials of {known}, but none of '{name}'. "
                    + $"Add {name}=LABEL to the source, or use a protocol with those classes."
            );
        }
    }

    public void PassOver(IReadOnlyDictionary<string, int> trials)
    {
        foreach ((string name, int count) in trials)
        {
            _trialsUsed[name] = Math.Max(count, _trialsUsed.GetValueOrDefault(name));
        }

        _restsUsed = Math.Max(_restsUsed, trials.Values.Sum());
    }

    public void Imagine(string? className) =>
        _wanted = className is not null && HasTrialsOf(className) ? className : null;

    public void Generate(Span<float> block)
    {
        string? wanted = _wanted;
        if (wanted != _imagining)
        {
            _imagining = wanted;
            Clip next = wanted is null ? NextRest() : NextTrial(wanted);
            FadeTo(next, next.Start);
        }

        for (int at = 0; at + _channels <= block.Length; at += _channels)
        {
            if (_clip.End - _position <= _fadeSamples)
            {
                Continue();
            }

            Mix(block.Slice(at, _channels));
        }
    }

    private bool HasTrialsOf(string name) => _library.Trials.GetValueOrDefault(name) is { Count: > 0 };

    private void Continue()
    {
        if (_imagining is null)
        {
            Clip next = NextRest();
            FadeTo(next, next.Start);
        }
        else
        {
            FadeTo(_clip, _clip.Start + (long)(RepeatFromSeconds * Signal.SampleRateHz));
        }
    }

    private Clip NextRest() => _library.Rests[_restsUsed++ % _library.Rests.Count];

    private Clip NextTrial(string name)
    {
        List<Clip> trials = _library.Trials[name];
        int used = _trialsUsed.GetValueOrDefault(name);
        _trialsUsed[name] = used + 1;
        _hasRepeated |= used >= trials.Count;
        return trials[used % trials.Count];
    }

    private void FadeTo(Clip clip, long position)
    {
        // In the middle of a fade, the louder of its two clips is the one to fade from.
        if (_fadeLeft <= _fadeSamples / 2)
        {
            _fading = _clip;
            _fadingPosition = _position;
        }

        _clip = clip;
        _position = position;
        _fadeLeft = _fadeSamples;
    }

    private void Mix(Span<float> sample)
    {
        Row(_clip, _position).CopyTo(sample);
        _position++;
        if (_fadeLeft == 0)
        {
            return;
        }

        (float oldGain, float newGain) = float.SinCosPi(0.5f * _fadeLeft / _fadeSamples);
        ReadOnlySpan<float> old = Row(_fading, _fadingPosition);
        for (int channel = 0; channel < _channels; channel++)
        {
            sample[channel] = (newGain * sample[channel]) + (oldGain * old[channel]);
        }

        _fadingPosition++;
        _fadeLeft--;
    }

    private ReadOnlySpan<float> Row(Clip clip, long position)
    {
        long last = (clip.Samples.Length / _channels) - 1;
        return clip.Samples.AsSpan((int)(Math.Min(position, last) * _channels), _channels);
    }
}
