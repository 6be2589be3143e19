using Bci.Core;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Runtime.Quality;

/// <summary>Judges each EEG channel on a few seconds of signal. One thread at a time.</summary>
internal sealed class SignalCheck(SignalInfo signal)
{
    // The band in which the decoder works, above blinks and below mains. Scalp EEG has 3 to 50 µV there.
    private const int LowHz = 5;
    private const int HighHz = 44;
    private const double FlatMicrovolts = 0.3;
    private const double LoudMicrovolts = 100;
    private const double SwingMicrovolts = 500;
    private const double RailMicrovolts = 1000;

    // A channel stands out when it has this many times the RMS of the median channel, and at least so many µV.
    private const double OutlierRatio = 4;
    private const double OutlierMicrovolts = 25;
    private const double MainsMicrovolts = 50;
    private const double OutlierMainsMicrovolts = 15;

    // Neighbours on a dense cap with a distant reference still differ by 2 µV or more;
    // a gel bridge leaves only amplifier noise.
    private const double BridgedMicrovolts = 1.1;
    private const double CloseRatio = 0.12;
    private const double BridgedRatio = 0.03;
    private const double OneSignalCorrelation = 0.99;

    private static readonly Fault Frozen = new(
        ChannelStatus.Flat,
        "the same samples arrive again and again: restart the amplifier and its program"
    );

    private readonly ChannelSpectra _spectra = new(signal);
    private readonly int[] _eeg = signal.IndicesOf(ChannelKind.Eeg);
    private readonly BandCovariance _covariance = new(signal.IndicesOf(ChannelKind.Eeg).Length);
    private readonly GuardedSignal _guarded = new(signal, signal.IndicesOf(ChannelKind.Eeg));

    /// <summary>
    /// Judges a recording four seconds at a time. A channel is bad if it is so for a third of the time.
    /// </summary>
    public static QualityReport Of(
        IRecording recording,
        SignalHistory? history = null,
        CancellationToken stop = default
    )
    {
        SignalLimits.RequireAnalysable(recording);
        var check = new SignalCheck(recording.Signal);
        history ??= new SignalHistory(recording.Signal);
        float[] block = history.NewBuffer();
        var reports = new QualityTally();
        while (true)
        {
            // A last, incomplete block counts only if it is the whole recording.
            int values = recording.Read(block) * recording.Signal.Channels.Count;
            if (values < block.Length && reports.Count > 0)
            {
                return reports.Verdict();
            }

            stop.ThrowIfCancellationRequested();
            history.Write(block.AsSpan(0, values));
            if (check.Judge(block.AsSpan(0, values), values) is not { } report)
            {
                throw new BadInputException(
                    $"'{recording.Name}' holds less than a second of signal, which is too little to check."
                );
            }

            reports.Add(report);
        }
    }

    /// <param name="samples">[sample, channel], µV.</param>
    /// <param name="newValues">How many values at the end were not in the last call.</param>
    /// <returns>Null if there is less than a second.</returns>
    public QualityReport? Judge(ReadOnlySpan<float> samples, int newValues)
    {
        _guarded.Add(samples[^newValues..]);
        _spectra.Compute(samples);
        if (_spectra.SecondCount == 0)
        {
            return null;
        }

        var channels = new ChannelQuality[_eeg.Length];
        for (int i = 0; i < channels.Length; i++)
        {
            channels[i] = JudgeAlone(samples, _eeg[i]);
        }

        if (_guarded.IsFrozen)
        {
            return new QualityReport(Array.ConvertAll(channels, channel => WithFault(channel, Frozen)));
        }

        JudgeTogether(channels);
        return new QualityReport(channels);
    }

    private static ChannelQuality WithFault(ChannelQuality channel, Fault? fault) =>
        fault is null ? channel : channel with { Status = fault.Status, Reason = fault.Reason };

    private static Fault? FlatOrRailed(ChannelRange range, double rms)
    {
        if (10 * range.Missing > range.Count)
        {
            int percent = 100 * range.Missing / range.Count;
            return new(ChannelStatus.Flat, $"{percent}% of its values are missing: check the link to the amplifier");
        }

        // An offset alone is no fault: a DC-coupled amplifier sits tens of mV from zero, and still moves.
        float extreme = range.ExtremeMicrovolts;
        bool oftenClipped = 20 * range.Clipped > range.Count;
        if (oftenClipped && (rms >= FlatMicrovolts || Math.Abs(extreme) >= RailMicrovolts))
        {
            int percent = 100 * (range.Clipped + 1) / range.Count;
            return new(
                ChannelStatus.Railed,
                $"stuck at its limit near {extreme:F0} µV for {percent}% of the time: reseat the electrode and add gel"
            );
        }

        if (rms < FlatMicrovolts)
        {
            return new(
                ChannelStatus.Flat,
                $"only {rms:G2} µV of signal: check the lead, the unit, and whether this is the reference"
            );
        }

        return null;
    }

    /// <summary>A fault if at least four in five pairs of channels are almost perfectly correlated.</summary>
    private static Fault? AllOneSignal(BandCovariance covariance, int channelCount)
    {
        int pairs = channelCount * (channelCount - 1) / 2;
        int correlated = 0;
        for (int i = 0; i < channelCount; i++)
        {
            for (int j = 0; j < i; j++)
            {
                correlated += Math.Abs(covariance.Correlation(i, j)) > OneSignalCorrelation ? 1 : 0;
            }
        }

        if (pairs == 0 || 5 * correlated < 4 * pairs)
        {
            return null;
        }

        return new(
            ChannelStatus.Bridged,
            "all channels carry one signal: check the reference and the ground, and that no test signal is on"
        );
    }

    private static Fault? Bridged(ChannelQuality[] live, BandCovariance covariance, int i)
    {
        for (int j = 0; j < live.Length; j++)
        {
            double difference = covariance.DifferenceRms(i, j);
            double limit = difference < BridgedMicrovolts ? CloseRatio : BridgedRatio;
            if (j != i && difference / covariance.PairRms(i, j) < limit)
            {
                return new(ChannelStatus.Bridged, $"the same signal as {live[j].Name}: wipe away the gel between them");
            }
        }

        return null;
    }

    /// <summary>Measures a channel, and finds the faults that need no comparison with others.</summary>
    private ChannelQuality JudgeAlone(ReadOnlySpan<float> samples, int channel)
    {
        double rms = _spectra.Rms(channel, LowHz, HighHz);
        double mains = Math.Max(MainsRms(channel, 50), MainsRms(channel, 60));
        string name = signal.Channels[channel].Name;
        string measured = $"{rms:F1} µV from {LowHz} to {HighHz} Hz";
        var quality = new ChannelQuality(
            channel,
            name,
            ChannelStatus.Ok,
            measured,
            rms,
            mains,
            _spectra.Density(channel)
        );
        return WithFault(quality, FlatOrRailed(ChannelRange.Of(samples, channel, signal.Channels.Count), rms));
    }

    /// <summary>Compares the channels that are neither flat nor railed, and replaces those with a fault.</summary>
    private void JudgeTogether(ChannelQuality[] channels)
    {
        ChannelQuality[] live = Array.FindAll(channels, channel => channel.Status == ChannelStatus.Ok);
        _covariance.Compute(_spectra, [.. live.Select(channel => channel.Index)], LowHz, HighHz);
        double medianRms = Quantiles.Median(live.Select(channel => channel.RmsMicrovolts), QuantileMethod.Lower);
        double medianMains = Quantiles.Median(live.Select(channel => channel.MainsMicrovolts), QuantileMethod.Lower);
        Fault? commonFault = AllOneSignal(_covariance, live.Length);
        for (int i = 0; i < live.Length; i++)
        {
            ChannelQuality channel = live[i];
            int place = Array.IndexOf(_eeg, channel.Index);
            Fault? fault = commonFault
                ?? Mains(channel, medianMains)
                ?? Noisy(channel, medianRms)
                ?? OwnNoise(place)
                ?? Bridged(live, _covariance, i);
            channels[place] = WithFault(channel, fault);
        }
    }

    private double MainsRms(int channel, int mainsHz) => _spectra.Rms(channel, mainsHz - 2, mainsHz + 2);

    private Fault? Mains(ChannelQuality channel, double medianMains)
    {
        double mains = channel.MainsMicrovolts;

        // Broad noise fills the mains bins too, so they count only as a peak.
        bool isPeak = mains > 3 * Math.Min(_spectra.Rms(channel.Index, 42, 46), channel.RmsMicrovolts);
        bool isOutlier = mains > Math.Max(OutlierMainsMicrovolts, OutlierRatio * medianMains);
        if (isPeak && (mains > MainsMicrovolts || isOutlier))
        {
            int mainsHz = MainsRms(channel.Index, 50) >= mains ? 50 : 60;
            return new(
                ChannelStatus.Mains,
                $"{mains:F0} µV of {mainsHz} Hz mains: lower its impedance, and move power cables away"
            );
        }

        return null;
    }

    private Fault? Noisy(ChannelQuality channel, double medianRms)
    {
        double rms = channel.RmsMicrovolts;
        bool isOutlier = rms > Math.Max(OutlierMicrovolts, OutlierRatio * medianRms);
        if (rms > LoudMicrovolts || isOutlier)
        {
            return new(
                ChannelStatus.Noisy,
                $"{rms:F0} µV from {LowHz} to {HighHz} Hz, where the median channel has {medianRms:F0}: "
                    + "add gel, and have the person relax"
            );
        }

        double swing = _spectra.Deviation(channel.Index);
        if (swing > SwingMicrovolts)
        {
            return new(ChannelStatus.Noisy, $"swings by {swing:F0} µV: the electrode is loose or still settling");
        }

        return null;
    }

    /// <param name="place">Among the EEG channels.</param>
    private Fault? OwnNoise(int place)
    {
        if (_guarded.NoiseRatio(place) is not { } ratio)
        {
            return null;
        }

        return new(
            ChannelStatus.Noisy,
            $"{ratio:F1} times as much noise of its own as the other channels: reseat the electrode and add gel"
        );
    }

    private sealed record Fault(ChannelStatus Status, string Reason);
}
