using Bci.Core;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>The LSL streams that are present, kept up to date in the background. One thread at a time.</summary>
internal sealed class LslDirectory : IDisposable
{
    // liblsl asks by multicast at once, and its known peers half a second later.
    private const double FirstRoundSeconds = 0.65,
        ForgetAfterSeconds = 5;

    private readonly nint[] _infos = new nint[1024];
    private readonly double _startSeconds = Clock.NowSeconds;
    private LslStream[] _known = [];
    private nint _resolver;

    public LslDirectory()
    {
        LslLibrary.Require();
        _resolver = LslNative.lsl_create_continuous_resolver(ForgetAfterSeconds);
        if (_resolver == 0)
        {
            throw new DeviceException(
                "liblsl cannot search for streams. Check that a network interface is up, and the file named in LSLAPICFG."
            );
        }
    }

    /// <summary>Whether every stream that was there at the start has had time to answer.</summary>
    public bool IsComplete => Clock.NowSeconds - _startSeconds > FirstRoundSeconds;

    /// <summary>A stream that has gone stays in the list for a few seconds.</summary>
    public LslStream[] List() =>
        _known = [
            .. _infos
                .Take(LslNative.lsl_resolver_results(_resolver, _infos, (uint)_infos.Length))
                .Select(Take)
                .OfType<LslStream>()
                .OrderBy(stream => stream.Name, StringComparer.Ordinal),
        ];

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _resolver, 0) is not 0 and var resolver)
        {
            LslNative.lsl_destroy_continuous_resolver(resolver);
        }
    }

    private LslStream? Take(nint info)
    {
        string uid = LslNative.Decode(LslNative.lsl_get_uid(info));
        if (Array.Find(_known, stream => stream.Uid == uid) is not { } known)
        {
            return LslStream.Read(info, new LslInfoHandle(info));
        }

        LslNative.lsl_destroy_streaminfo(info);
        return known;
    }
}
