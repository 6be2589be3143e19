using Bci.Sessions.Protocols;
using SDL;
using static SDL.SDL3;

namespace Bci.Feedback.Sound;

/// <summary>A WAV file, decoded and with a stream of its own, so that playing it only hands over samples.</summary>
internal sealed unsafe class CueSound : IDisposable
{
    private readonly byte* _samples;
    private readonly uint _length;
    private readonly SDL_AudioStream* _stream;

    /// <remarks>SDL's sound must have been started.</remarks>
    public CueSound(CueFile file)
    {
        SDL_AudioSpec format;
        byte* samples;
        uint length;
        fixed (byte* bytes = file.Bytes)
        {
            SDL_IOStream* input = SDL_IOFromConstMem((nint)bytes, (nuint)file.Bytes.Length);
            if (!SDL_LoadWAV_IO(input, closeio: true, &format, &samples, &length))
            {
                Problem = SDL_GetError() ?? "SDL gave no reason";
                return;
            }
        }

        _samples = samples;
        _length = length;
        _stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &format, null, 0);
        if (_stream is null || !SDL_ResumeAudioStreamDevice(_stream))
        {
            Problem = SDL_GetError() ?? "SDL gave no reason";
        }
    }

    /// <summary>Null if it can be played.</summary>
    public string? Problem { get; }

    public void Play()
    {
        if (Problem is null)
        {
            SDL_PutAudioStreamData(_stream, (nint)_samples, (int)_length);
            SDL_FlushAudioStream(_stream);
        }
    }

    public void Stop()
    {
        if (Problem is null)
        {
            SDL_ClearAudioStream(_stream);
        }
    }

    public void Dispose()
    {
        SDL_DestroyAudioStream(_stream);
        SDL_free(_samples);
    }
}
