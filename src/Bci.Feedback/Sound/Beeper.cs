using SDL;
using static SDL.SDL3;

namespace Bci.Feedback.Sound;

/// <summary>The Graz warning tone: 1 kHz for 70 ms.</summary>
internal sealed unsafe class Beeper : IDisposable
{
    private const int RateHz = 48_000;
    private const int Samples = RateHz * 70 / 1000;
    private const float ToneHz = 1000;
    private const float Amplitude = 0.3f;

    // The ends are tapered so that the tone does not click.
    private const float TaperSamples = 240;

    private readonly float[] _tone = new float[Samples];
    private readonly SDL_AudioStream* _stream;

    public Beeper()
    {
        for (int n = 0; n < Samples; n++)
        {
            float taper = Math.Min(1, Math.Min(n, Samples - n) / TaperSamples);
            _tone[n] = Amplitude * taper * float.SinPi(2 * ToneHz * n / RateHz);
        }

        var format = new SDL_AudioSpec
        {
            format = SDL_AudioFormat.SDL_AUDIO_F32LE,
            channels = 1,
            freq = RateHz,
        };
        if (SDL_InitSubSystem(SDL_InitFlags.SDL_INIT_AUDIO))
        {
            _stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &format, null, 0);
        }

        if (IsAudible)
        {
            SDL_ResumeAudioStreamDevice(_stream);
        }
    }

    public bool IsAudible => _stream is not null;

    public void Beep()
    {
        if (!IsAudible)
        {
            return;
        }

        fixed (float* tone = _tone)
        {
            SDL_PutAudioStreamData(_stream, (nint)tone, Samples * sizeof(float));
        }
    }

    public void Dispose() => SDL_DestroyAudioStream(_stream);
}
