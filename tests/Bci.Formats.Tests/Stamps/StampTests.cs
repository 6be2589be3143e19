using Bci.Formats.Channels;
using Bci.Formats.Stamps;
using Bci.Formats.Tests.Builders;

namespace Bci.Formats.Tests.Stamps;

/// <summary>The same senders, judged in a file and live.</summary>
public sealed class StampTests : FileTests
{
    private const int RateHz = 125;
    private const int Count = 100 * RateHz;
    private const int LossAt = 70 * RateHz;
    private const double LostSeconds = 1.5;

    public static TheoryData<string, int> Senders
    {
        get
        {
            TheoryData<string, int> rows = [];
            foreach (
                string sender in (string[])
                    ["stalls", "backlog", "long backlog", "dongle", "slow crystal", "fast crystal"]
            )
            {
                rows.Add(sender, 1);
                rows.Add(sender, 2);
            }

            return rows;
        }
    }

    [Theory, MemberData(nameof(Senders))]
    public void Open_LateStamps_FindsOnlyThePlantedLossAndPlacesCuesByTheEarliestArrivals(string sender, int seed)
    {
        double[] stamps = Stamps(sender, seed);
        XdfFile file = new XdfFile()
            .Stream(1, "Amp", "EEG", RateHz, "float32")
            .Stream(2, "Cues", "Markers", 0, "string")
            .Ramp(1, Count, n => stamps[n])
            .Samples(2, (TrueSeconds(sender, 5000), "a"), (TrueSeconds(sender, 11_000), "b"));

        var read = Loaded.From(Save("a.xdf", file.ToBytes()));

        Assert.Equal(["a", "Gap", "b"], read.Markers.Select(marker => marker.Label));
        Assert.Equal(LossAt, read.Markers[1].Sample);

        // The earliest of the chunks is some milliseconds late too.
        Assert.InRange(read.Markers[0].Sample, 4996, 5001);
        Assert.InRange(read.Markers[2].Sample, 10_996, 11_001);
    }

    [Theory, MemberData(nameof(Senders))]
    public void Next_LateStamps_FindOnlyThePlantedLoss(string sender, int seed)
    {
        var watch = new StampWatch(1.0 / RateHz);
        double[] stamps = Stamps(sender, seed);

        int[] gaps =
        [
            .. Enumerable
                .Range(0, Count)
                .Where(n => watch.Next(stamps[n]) is StampVerdict.Gap or StampVerdict.SteppedBack),
        ];

        Assert.InRange(Assert.Single(gaps), LossAt, LossAt + (2 * RateHz));
    }

    [Fact]
    public void Open_OldOpenBciFileThatWasPausedOverMidnight_HasOneGapAndItsAccelerometer()
    {
        var start = new DateTime(2020, 1, 1, 23, 59, 58);
        IEnumerable<string> rows = Enumerable
            .Range(0, 2000)
            .Select(n =>
                $"{n % 200}, {n % 7}.5, 1.5, 2.5, 3.5, 0.01, 0.02, 0.98, "
                + $"{start.AddSeconds((n / 200.0) + (n >= 1200 ? 30 : 0)):HH:mm:ss.fff}"
            );

        var read = Loaded.From(
            Save("a.txt", "%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz\n" + string.Join('\n', rows))
        );

        Assert.Equal("1200 Gap", read.Events);
        Assert.Equal("Eeg Eeg Eeg Eeg Other Other Other", string.Join(' ', read.Kinds));
    }

    [Fact]
    public void Open_CounterThatJumpsUnderEvenStamps_GivesAGap()
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 3000)
            .Select(n => $"{n / 250.0},{n % 7}.5,{(n < 1300 ? n : n + 90) % 256}");

        Assert.Equal("1300 Gap", Loaded.From(Save("a.csv", "time,C3,Ch2\n" + string.Join('\n', rows))).Events);
    }

    [Fact]
    public void Next_CounterThatSkipsEverySecond_IsNotBelieved()
    {
        var watch = new CounterWatch(200);

        Assert.All(Enumerable.Range(0, 5000), n => Assert.Equal(0, watch.Next(n % 101 == 0 ? 0 : 100 + (n % 101))));
    }

    [Fact]
    public void Open_InfiniteTime_KeepsTheRateAndWarns()
    {
        var read = Loaded.From(Save("a.csv", "time,C3\ninf,1\n0.004,5\n0.008,2\n0.012,7\n"));

        Assert.Equal(250, read.RateHz);
        Assert.Contains("infinite", read.Warnings);
    }

    private static double TrueSeconds(string sender, int sample)
    {
        double clock = sender switch
        {
            "slow crystal" => 1.012,
            "fast crystal" => 0.988,
            _ => 1,
        };
        return 1000 + (clock * sample / RateHz) + (sample >= LossAt ? LostSeconds : 0);
    }

    /// <summary>
    /// Chunks that are stamped when they are sent. The sender stalls twice a second, and then catches up by one chunk
    /// a frame, as the OpenBCI GUI does.
    /// </summary>
    private static double[] Stamps(string sender, int seed)
    {
        var random = new Random(seed);
        int chunk = sender == "dongle" ? 50 : 5;
        double sent = sender switch
        {
            "backlog" => 1001,
            "long backlog" => 1006,
            _ => 0,
        };
        double[] stamps = new double[Count];
        for (int first = 0; first < Count; first += chunk)
        {
            double stall = first % 70 == 65 ? 0.15 + (0.08 * random.NextDouble()) : 0;
            sent = Math.Max(
                sent + 0.017,
                TrueSeconds(sender, first + chunk - 1) + stall + (0.01 * random.NextDouble())
            );
            for (int i = 0; i < chunk; i++)
            {
                stamps[first + i] = sender == "dongle" ? sent : sent - ((chunk - 1.0 - i) / RateHz);
            }
        }

        return stamps;
    }
}
