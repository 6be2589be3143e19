using Bci.Core;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>The LSL streams that are present, kept up to date in the background. One thread at a time.</summary>
internal sealed class LslDirectory : IDisposable
{
    // liblsl asks by multicast at once, and its known peers half a second later.
    private const double FirstRoundSeconds = 0.65;
    private const double ForgetAfterSeconds = 5;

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
                "liblsl cannot search for streams. "
                    + "Check that a network interface is up, and the file named in LSLAPICFG."
            );
        }
    }

    /// <summary>Whether every stream that was there at the start has had time to answer.</summary>
    public bool IsComplete => Clock.NowSeconds - _startSeconds > FirstRoundSeconds;

    /// <summary>A stream that has gone stays in the list for a few seconds.</summary>
    public LslStream[] List()
    {
        int count = LslNative.lsl_resolver_results(_resolver, _infos, (uint)_infos.Length);
        IEnumerable<LslStream> streams = _infos.Take(count).Select(Adopt).OfType<LslStream>();
        _known = [.. streams.OrderBy(stream => stream.Name, StringComparer.Ordinal)];
        return _known;
    }

    public void Dispose()
    {
        nint resolver = Interlocked.Exchange(ref _resolver, 0);
        if (resolver != 0)
        {
            LslNative.lsl_destroy_continuous_resolver(resolver);
        }
    }

    /// <summary>Takes ownership of a result of the resolver. A stream that is already known keeps its object.</summary>
    private LslStream? Adopt(nint info)
    {
        string uid = LslNative.Decode(LslNative.lsl_get_uid(info));
        LslStream? known = Array.Find(_known, stream => stream.Uid == uid);
        if (known is null)
        {
            return LslStream.Read(info, new LslInfoHandle(info));
        }

        LslNative.lsl_destroy_streaminfo(info);
        return known;
    }
}
