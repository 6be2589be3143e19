using SDL;
using static SDL.SDL3;

namespace Bci.Feedback;

/// <summary>The Graz warning tone: 1 kHz for 70 ms.</summary>
internal sealed unsafe class Beeper : IDisposable
{
    private const int RateHz = 48_000,
        Samples = RateHz * 70 / 1000;

    // The ends are tapered so that the tone does not click.
    private readonly float[] _tone =
    [
        .. Enumerable
            .Range(0, Samples)
            .Select(n => 0.3f * float.SinPi(2000f * n / RateHz) * Math.Min(1, Math.Min(n, Samples - n) / 240f)),
    ];
    private readonly SDL_AudioStream* _stream;

    public Beeper()
    {
        var format = new SDL_AudioSpec
        {
            format = SDL_AudioFormat.SDL_AUDIO_F32LE,
            channels = 1,
            freq = RateHz,
        };
        _stream = SDL_InitSubSystem(SDL_InitFlags.SDL_INIT_AUDIO)
            ? SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &format, null, 0)
            : null;
        if (IsAudible)
        {
            SDL_ResumeAudioStreamDevice(_stream);
        }
    }

    public bool IsAudible => _stream is not null;

    public void Beep()
    {
        fixed (float* tone = _tone)
        {
            _ = IsAudible && SDL_PutAudioStreamData(_stream, (nint)tone, Samples * sizeof(float));
        }
    }

    public void Dispose() => SDL_DestroyAudioStream(_stream);
}
