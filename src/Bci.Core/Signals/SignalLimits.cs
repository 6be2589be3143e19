namespace Bci.Core.Signals;

/// <summary>
/// The fastest signal that is analysed. Buffers and filters are sized in seconds, so a header that states an absurd
/// rate would cost gigabytes however small its file is.
/// </summary>
internal static class SignalLimits
{
    public const double HighestRateHz = 100_000;

    /// <summary>Over all channels: 160 of them at the highest rate.</summary>
    public const double MostValuesPerSecond = 16_000_000;

    public static void RequireAnalysable(IRecording recording)
    {
        double rateHz = recording.Signal.SampleRateHz;
        int channels = recording.Signal.Channels.Count;
        if (rateHz > HighestRateHz || rateHz * channels > MostValuesPerSecond)
        {
            throw new BadInputException(
                $"'{recording.Name}' states {channels} channels at {rateHz:0.##} Hz, but bci analyses at most "
                    + $"{HighestRateHz} Hz and {MostValuesPerSecond} values a second. "
                    + "Check the rate in its header, or export it at a lower one."
            );
        }
    }
}
