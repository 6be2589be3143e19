using Bci.Sessions.Protocols;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Sound;

/// <summary>Plays the beep and the cues' sounds.</summary>
internal sealed class Speaker : IDisposable
{
    private readonly Dictionary<int, CueSound> _sounds = [];
    private Beeper? _beeper;

    /// <summary>Opens the sound device and decodes a run's sounds, which takes too long to do at a cue.</summary>
    /// <returns>Warnings of what will not be heard.</returns>
    public List<string> Prepare(SessionSnapshot scene)
    {
        DisposeSounds();
        IReadOnlyList<CueSettings> cues = scene.Presentation.Cues;
        bool hasSounds = cues.Any(cue => cue.SoundFile is not null);
        if (!scene.HasBeeps && !hasSounds)
        {
            return [];
        }

        _beeper ??= new Beeper();
        if (!_beeper.IsAudible)
        {
            string lost = hasSounds ? "their sounds" : "a beep";
            string advice = scene.Classes.Count == 0 ? " Tell the person when to open their eyes." : "";
            return [$"There is no sound device, so the cues come without {lost}.{advice}"];
        }

        List<string> warnings = [];
        foreach ((int k, CueSettings cue) in cues.Index().Where(entry => entry.Item.SoundFile is not null))
        {
            _sounds[k] = new CueSound(cue.SoundFile!);
            if (_sounds[k].Problem is { } problem)
            {
                warnings.Add($"The sound '{cue.Sound}' cannot be played ({problem}). Save it as 16-bit PCM WAV.");
            }
        }

        return warnings;
    }

    /// <summary>Called when a phase is first shown. A cue's sound ends with its trial at the latest.</summary>
    public void Begin(SessionSnapshot scene)
    {
        if (scene.Phase?.Beeps() == true)
        {
            _beeper?.Beep();
        }

        if (scene.Phase != CuePhase.Imagery)
        {
            foreach (CueSound sound in _sounds.Values)
            {
                sound.Stop();
            }
        }

        if (scene.Phase == CuePhase.Cue && _sounds.TryGetValue(scene.Target, out CueSound? cued))
        {
            cued.Play();
        }
    }

    public void Dispose()
    {
        DisposeSounds();
        _beeper?.Dispose();
    }

    private void DisposeSounds()
    {
        foreach (CueSound sound in _sounds.Values)
        {
            sound.Dispose();
        }

        _sounds.Clear();
    }
}
