using Bci.Core;
using Bci.Runtime.Timing;

namespace Bci.Runtime.Lsl;

/// <summary>The LSL streams that are present, for a caller that lists them regularly. One thread at a time.</summary>
/// <remarks>
/// It searches in rounds, each with a new resolver. One that is left running asks only every 1 to 1.75 s, and holds
/// about five of the 32 ports on which this machine's outlets can be found by a known peer.
/// </remarks>
internal sealed class LslDirectory : IDisposable
{
    /// <summary>How long a stream stays in the list after its last answer.</summary>
    public const double ForgetAfterSeconds = 5;

    // liblsl asks by multicast at once, and its known peers half a second later.
    private const double FirstRoundSeconds = 0.65;
    private const double RoundSeconds = 0.9;
    private const double RoundEverySeconds = 0.55;
    private const double QuickRoundEverySeconds = 0.25;

    private readonly nint[] _infos = new nint[1024];
    private readonly double _startSeconds = Clock.NowSeconds;
    private readonly Dictionary<string, LslStream> _byUid = [];
    private readonly List<Round> _rounds = [];
    private double _nextRoundSeconds;
    private double _nextQuickRoundSeconds;
    private double _listedSeconds;
    private double _forgetFromSeconds;

    public LslDirectory()
    {
        LslLibrary.Require();
        _nextRoundSeconds = _startSeconds + RoundEverySeconds;
        if (!TryStartRound(RoundSeconds))
        {
            throw new DeviceException(
                "liblsl cannot search for streams. "
                    + "Check that a network interface is up, and the file named in LSLAPICFG."
            );
        }
    }

    /// <summary>Whether every stream that was there at the start has had time to answer.</summary>
    public bool IsComplete => Clock.NowSeconds - _startSeconds > FirstRoundSeconds;

    /// <summary>A stream that has gone stays in the list for <see cref="ForgetAfterSeconds"/>.</summary>
    public LslStream[] List()
    {
        double now = Clock.NowSeconds;
        foreach (Round round in _rounds)
        {
            Collect(round);
        }

        EndRounds(now);
        if (now >= _nextRoundSeconds && TryStartRound(RoundSeconds))
        {
            _nextRoundSeconds = now + RoundEverySeconds;
        }

        ForgetSilentStreams(now);
        return [.. _byUid.Values.OrderBy(stream => stream.Name, StringComparer.Ordinal)];
    }

    /// <summary>Call before each <see cref="List"/> while a stream is awaited.</summary>
    public void SearchFaster()
    {
        double now = Clock.NowSeconds;
        if (now >= _nextQuickRoundSeconds && TryStartRound(FirstRoundSeconds))
        {
            _nextQuickRoundSeconds = now + QuickRoundEverySeconds;
            _nextRoundSeconds = now + RoundEverySeconds;
        }
    }

    public void Dispose() => EndRounds(double.PositiveInfinity);

    private bool TryStartRound(double seconds)
    {
        nint resolver = LslNative.lsl_create_continuous_resolver(ForgetAfterSeconds);
        if (resolver != 0)
        {
            double now = Clock.NowSeconds;
            _rounds.Add(new Round(resolver, now, now + seconds));
        }

        return resolver != 0;
    }

    private void EndRounds(double nowSeconds)
    {
        foreach (Round round in _rounds.FindAll(round => round.EndSeconds <= nowSeconds))
        {
            _rounds.Remove(round);
            LslNative.lsl_destroy_continuous_resolver(round.Resolver);
        }
    }

    private void ForgetSilentStreams(double nowSeconds)
    {
        // After a caller was held up, the streams first get a round in which to answer.
        if (nowSeconds - _listedSeconds > RoundSeconds)
        {
            _forgetFromSeconds = nowSeconds + (2 * RoundSeconds);
        }

        _listedSeconds = nowSeconds;
        foreach ((string uid, LslStream stream) in _byUid)
        {
            if (nowSeconds >= _forgetFromSeconds && nowSeconds - stream.AnsweredSeconds > ForgetAfterSeconds)
            {
                _byUid.Remove(uid);
            }
        }
    }

    /// <summary>Takes ownership of a round's results. A stream that is already known keeps its object.</summary>
    private void Collect(Round round)
    {
        int count = LslNative.lsl_resolver_results(round.Resolver, _infos, (uint)_infos.Length);
        foreach (nint info in _infos.AsSpan(0, Math.Max(0, count)))
        {
            string uid = LslNative.Decode(LslNative.lsl_get_uid(info));
            if (_byUid.TryGetValue(uid, out LslStream? stream))
            {
                LslNative.lsl_destroy_streaminfo(info);
            }
            else
            {
                stream = LslStream.Read(info, new LslInfoHandle(info));
            }

            if (stream is not null)
            {
                stream.AnsweredSeconds = Math.Max(stream.AnsweredSeconds, round.StartSeconds);
                _byUid[uid] = stream;
            }
        }
    }

    private readonly record struct Round(nint Resolver, double StartSeconds, double EndSeconds);
}
