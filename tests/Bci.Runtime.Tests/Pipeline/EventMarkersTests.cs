using Bci.Core.Control;
using Bci.Runtime.Events;

namespace Bci.Runtime.Tests.Pipeline;

public class EventMarkersTests
{
    [Fact]
    public void Parse_AnyTuning_GivesItBackExactly()
    {
        var random = new Random(1);
        for (int i = 0; i < 200; i++)
        {
            var tuning = new Tuning
            {
                Control = (ControlMode)random.Next(2),
                Limit = (CommandLimit)random.Next(3),
                Threshold = random.NextDouble(),
                SmoothingSeconds = i % 2 == 0 ? null : 1e-7 * random.NextDouble(),
                DwellMs = 1000 * random.NextDouble(),
            };
            int[] steps = [random.Next(-20, 21), random.Next(-20, 21)];

            var read = (Tune)EventMarkers.Parse(new Tune(tuning with { Bias = steps }).Label)!;

            Assert.Equal(tuning, read.Tuning with { Bias = null });
            Assert.Equal(steps, read.Tuning.Bias);
        }
    }

    [Fact]
    public void Escape_AnyLabelFromOutside_IsNeverAnEvent()
    {
        string[] parts =
        [
            "tune:",
            "trial:",
            "model:",
            "learn:",
            "arm",
            "none",
            "2",
            ":",
            "-",
            ";",
            "bias=",
            " ",
            "9e999",
        ];
        var random = new Random(2);
        for (int i = 0; i < 5000; i++)
        {
            string label = "bci:" + string.Concat(random.GetItems(parts, random.Next(7)));

            Assert.False(EventMarkers.IsEvent(EventMarkers.Escape(label).Trim()), label);
        }

        Assert.Equal("(received) bci:model:2", EventMarkers.Escape("bci:model:2"));
        Assert.Equal("bci:model:two", EventMarkers.Escape("bci:model:two"));
    }
}
