using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Runtime.Quality;

/// <summary>Judges each EEG channel on a few seconds of signal. One thread at a time.</summary>
internal sealed class SignalCheck(SignalInfo signal)
{
    // The band in which the decoder works, above blinks and below mains. Scalp EEG has 3 to 50 µV there.
    private const int LowHz = 5,
        HighHz = 44;
    private const double FlatMicrovolts = 0.3,
        LoudMicrovolts = 100,
        SwingMicrovolts = 500,
        RailMicrovolts = 1000;

    // A channel stands out when it has this many times the RMS of the median channel, and at least so many µV.
    private const double OutlierRatio = 4,
        OutlierMicrovolts = 25,
        MainsMicrovolts = 50,
        OutlierMainsMicrovolts = 15;

    // Neighbours on a dense cap with a distant reference still differ by 2 µV or more; a gel bridge leaves only amplifier noise.
    private const double BridgedMicrovolts = 1.1,
        CloseRatio = 0.12,
        BridgedRatio = 0.03,
        OneSignalCorrelation = 0.99;

    private readonly ChannelSpectra _spectra = new(signal);
    private readonly int[] _eeg = signal.IndicesOf(ChannelKind.Eeg);

    /// <summary>Judges a recording four seconds at a time. A channel is bad if it is so for a third of the time.</summary>
    public static QualityReport Of(
        IRecording recording,
        SignalHistory? history = null,
        CancellationToken stop = default
    )
    {
        var check = new SignalCheck(recording.Signal);
        history ??= new SignalHistory(recording.Signal);
        float[] block = history.NewBuffer();
        var votes = new Dictionary<(int Index, ChannelStatus Status), (int Count, ChannelQuality Latest)>();
        int windows = 0;
        for (
            int values;
            (values = recording.Read(block) * recording.Signal.Channels.Count) == block.Length
                || (windows == 0 && values > 0);
            windows++
        )
        {
            stop.ThrowIfCancellationRequested();
            history.Write(block.AsSpan(0, values));
            foreach (ChannelQuality channel in check.Judge(block.AsSpan(0, values))?.Channels ?? throw TooShort())
            {
                votes[(channel.Index, channel.Status)] = (
                    votes.GetValueOrDefault((channel.Index, channel.Status)).Count + 1,
                    channel
                );
            }
        }

        return windows == 0
            ? throw TooShort()
            : new QualityReport([
                .. votes
                    .Values.GroupBy(vote => vote.Latest.Index)
                    .OrderBy(group => group.Key)
                    .Select(group =>
                    {
                        var bad = group.Where(vote => vote.Latest.Status != ChannelStatus.Ok).ToArray();
                        return 3 * bad.Sum(vote => vote.Count) >= windows
                            ? bad.MaxBy(vote => vote.Count).Latest
                            : group.First(vote => vote.Latest.Status == ChannelStatus.Ok).Latest;
                    }),
            ]);

        BadInputException TooShort() =>
            new($"'{recording.Name}' holds less than a second of signal, which is too little to check.");
    }

    /// <param name="samples">[sample, channel], µV.</param>
    /// <returns>Null if there is less than a second.</returns>
    public QualityReport? Judge(ReadOnlySpan<float> samples)
    {
        _spectra.Compute(samples);
        if (_spectra.SecondCount == 0)
        {
            return null;
        }

        var channels = new ChannelQuality[_eeg.Length];
        foreach ((int i, int c) in _eeg.Index())
        {
            double rms = _spectra.Rms(c, LowHz, HighHz),
                mains = Math.Max(_spectra.Rms(c, 48, 52), _spectra.Rms(c, 58, 62));
            (ChannelStatus status, string reason) = Dead(samples, c, rms)
                ?? (ChannelStatus.Ok, $"{rms:F1} µV from {LowHz} to {HighHz} Hz");
            channels[i] = new ChannelQuality(
                c,
                signal.Channels[c].Name,
                status,
                reason,
                rms,
                mains,
                _spectra.Density(c)
            );
        }

        ChannelQuality[] living = Array.FindAll(channels, channel => channel.Status == ChannelStatus.Ok);
        double[,] products = Products(living);
        bool oneSignal =
            living.Length > 1
            && 5 * Pairs(living.Length).Count(pair => Math.Abs(Correlation(products, pair)) > OneSignalCorrelation)
                >= 4 * Pairs(living.Length).Count();
        double usualRms = Quantiles.Median(living.Select(channel => channel.RmsMicrovolts), QuantileMethod.Lower),
            usualMains = Quantiles.Median(living.Select(channel => channel.MainsMicrovolts), QuantileMethod.Lower);
        foreach ((int i, ChannelQuality channel) in living.Index())
        {
            if (
                (
                    oneSignal
                        ? (
                            ChannelStatus.Bridged,
                            "all channels carry one signal: check the reference and the ground, and that no test signal is on"
                        )
                        : Disturbed(channel, usualRms, usualMains) ?? Bridged(living, products, i)
                )
                is var (status, reason)
            )
            {
                channels[Array.IndexOf(_eeg, channel.Index)] = channel with { Status = status, Reason = reason };
            }
        }

        return new QualityReport(channels);
    }

    private static IEnumerable<(int, int)> Pairs(int count) =>
        Enumerable.Range(0, count).SelectMany(i => Enumerable.Range(0, i).Select(j => (i, j)));

    private static double Correlation(double[,] products, (int I, int J) pair) =>
        products[pair.I, pair.J] / Math.Sqrt(products[pair.I, pair.I] * products[pair.J, pair.J]);

    private static (ChannelStatus, string)? Bridged(ChannelQuality[] living, double[,] products, int i)
    {
        for (int j = 0; j < living.Length; j++)
        {
            double difference = Math.Sqrt(Math.Abs(products[i, i] + products[j, j] - (2 * products[i, j]))),
                ratio = difference / Math.Sqrt((products[i, i] + products[j, j]) / 2);
            if (j != i && ratio < (difference < BridgedMicrovolts ? CloseRatio : BridgedRatio))
            {
                return (ChannelStatus.Bridged, $"the same signal as {living[j].Name}: wipe away the gel between them");
            }
        }

        return null;
    }

    private (ChannelStatus, string)? Dead(ReadOnlySpan<float> samples, int channel, double rms)
    {
        int stride = signal.Channels.Count,
            count = samples.Length / stride,
            missing = 0,
            pinned = 0;
        float least = float.PositiveInfinity,
            most = float.NegativeInfinity;
        for (int at = channel; at < samples.Length; at += stride)
        {
            missing += float.IsFinite(samples[at]) ? 0 : 1;
            (least, most) = float.IsFinite(samples[at])
                ? (Math.Min(least, samples[at]), Math.Max(most, samples[at]))
                : (least, most);
        }

        for (int at = channel + stride; at < samples.Length; at += stride)
        {
            pinned += samples[at] == samples[at - stride] && (samples[at] == least || samples[at] == most) ? 1 : 0;
        }

        // An offset alone is no fault: a DC-coupled amplifier sits tens of mV from zero, and still moves.
        float extreme = Math.Abs(least) > Math.Abs(most) ? least : most;
        return 10 * missing > count
                ? (
                    ChannelStatus.Flat,
                    $"{100 * missing / count}% of its values are missing: check the link to the amplifier"
                )
            : 20 * pinned > count && (rms >= FlatMicrovolts || Math.Abs(extreme) >= RailMicrovolts)
                ? (
                    ChannelStatus.Railed,
                    $"stuck at its limit near {extreme:F0} µV for {100 * (pinned + 1) / count}% of the time: reseat the electrode and add gel"
                )
            : rms < FlatMicrovolts
                ? (
                    ChannelStatus.Flat,
                    $"only {rms:G2} µV of signal: check the lead, the unit, and whether this is the reference"
                )
            : null;
    }

    private (ChannelStatus, string)? Disturbed(ChannelQuality channel, double usualRms, double usualMains)
    {
        double rms = channel.RmsMicrovolts,
            mains = channel.MainsMicrovolts;

        // Broad noise fills the mains bins too, so they count only as a peak.
        bool peak = mains > 3 * Math.Min(_spectra.Rms(channel.Index, 42, 46), rms);
        int mainsHz = _spectra.Rms(channel.Index, 48, 52) >= mains ? 50 : 60;
        return peak && (mains > MainsMicrovolts || mains > Math.Max(OutlierMainsMicrovolts, OutlierRatio * usualMains))
                ? (
                    ChannelStatus.Mains,
                    $"{mains:F0} µV of {mainsHz} Hz mains: lower its impedance, and move power cables away"
                )
            : rms > LoudMicrovolts || rms > Math.Max(OutlierMicrovolts, OutlierRatio * usualRms)
                ? (
                    ChannelStatus.Noisy,
                    $"{rms:F0} µV from {LowHz} to {HighHz} Hz, where the median channel has {usualRms:F0}: add gel, and have the person relax"
                )
            : _spectra.Deviation(channel.Index) is > SwingMicrovolts and var swing
                ? (ChannelStatus.Noisy, $"swings by {swing:F0} µV: the electrode is loose or still settling")
            : null;
    }

    /// <summary>[channel, channel]: the covariance within the band, µV².</summary>
    private double[,] Products(ChannelQuality[] channels)
    {
        double[,] products = new double[channels.Length, channels.Length];
        for (int second = 0; second < _spectra.SecondCount; second++)
        {
            for (int i = 0; i < channels.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    products[j, i] = products[i, j] +=
                        TensorPrimitives.Dot(
                            _spectra.Band(channels[i].Index, second, LowHz, HighHz),
                            _spectra.Band(channels[j].Index, second, LowHz, HighHz)
                        ) / (double)_spectra.SecondCount;
                }
            }
        }

        return products;
    }
}
