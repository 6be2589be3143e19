using Bci.Core;
using Bci.Runtime.Devices;
using Bci.Runtime.Outputs;

namespace Bci.Runtime.Tests.Devices;

/// <summary>
/// A script has one letter a step of 1/8 s: L and R are commands, l and r active classes, . is idle, x an artifact,
/// s stale, d disarmed, and a space is no decision at all. The device is on for 4 steps at most, and pauses for 2.
/// </summary>
public class DeviceGateTests
{
    private const double StepSeconds = 0.125;

    [Theory]
    [InlineData("L.......", "llll....")]
    [InlineData("LxxxxxxR", "llll...r")] // A stimulator causes artifacts itself.
    [InlineData("L.R..R..", "llll....")] // Commands in the pulse and in the pause are dropped, not kept.
    [InlineData("L.s.....", "ll......")]
    [InlineData("L.d.R...", "ll..rrrr")]
    [InlineData("L       ", "lll.....")]
    [InlineData("llll....", "........")]
    public void FollowingCommands_GivesPulses(string script, string expected) =>
        Assert.Equal(expected, Play(DeviceTrigger.Command, script));

    [Theory]
    [InlineData("ll......", "ll......")]
    [InlineData("llllllll.l", "llll.....l")] // It has to be let go before it counts again.
    [InlineData("llrrrr..", "ll..rr..")]
    [InlineData("lxllll..", "l..lll..")]
    public void FollowingTheActiveClass_HoldsIt(string script, string expected) =>
        Assert.Equal(expected, Play(DeviceTrigger.Active, script));

    [Fact]
    public void AnyScript_KeepsTheOnTimeAndThePause()
    {
        var random = new Random(3);
        foreach (DeviceTrigger trigger in Enum.GetValues<DeviceTrigger>())
        {
            string script = new(random.GetItems("LRlllllllllrr..xsd ".AsSpan(), 20_000));
            string device = Play(trigger, script);

            Assert.Contains("llll", device);
            Assert.DoesNotMatch(@"[lr]{5}|lr|rl|[lr]\.[lr]", device);
            Assert.DoesNotContain(script.Zip(device), step => step.First is 's' or 'd' && step.Second != '.');
        }
    }

    [Fact]
    public void Command_AfterDisarmingOrTooOld_IsDropped()
    {
        DeviceGate gate = Gate(DeviceTrigger.Command);
        gate.Take(Event('L', seconds: 0));
        Assert.Equal(DeviceGate.Off, gate.Due(0.3));

        // The decoder has not yet heard that it is disarmed.
        gate.IsArmed = false;
        gate.Take(Event('L', seconds: 1));
        Assert.Equal(DeviceGate.Off, gate.Due(1));
    }

    internal static DecisionEvent Event(char letter, double seconds)
    {
        int active = "lr".IndexOf(char.ToLowerInvariant(letter), StringComparison.Ordinal);
        DecisionState state = letter switch
        {
            'x' => DecisionState.Artifact,
            's' => DecisionState.Stale,
            '.' or 'd' => DecisionState.Idle,
            _ => DecisionState.Active,
        };
        var decision = new Decision(0, state, active, [0.5f, 0.5f]);
        return new DecisionEvent(decision, char.IsUpper(letter) ? active : -1, 0, seconds) { Armed = letter != 'd' };
    }

    private static DeviceGate Gate(DeviceTrigger trigger)
    {
        var settings = new DeviceSettings
        {
            Follows = trigger,
            MaxOnMs = 500,
            MinPauseMs = 250,
        };
        return new DeviceGate(settings, longestSilenceSeconds: 3 * StepSeconds)
        {
            MessageOfClass = [0, 1],
            IsArmed = true,
        };
    }

    private static string Play(DeviceTrigger trigger, string script)
    {
        DeviceGate gate = Gate(trigger);
        char[] device = new char[script.Length];
        foreach ((int step, char letter) in script.Index())
        {
            double seconds = step * StepSeconds;
            if (letter != ' ')
            {
                gate.Take(Event(letter, seconds));
            }

            int due = gate.Due(seconds);
            if (due == DeviceGate.Off && gate.Current != due)
            {
                gate.SwitchOff(seconds);
            }
            else if (gate.Current != due)
            {
                gate.SwitchOn(due, seconds);
            }

            device[step] = ".lr"[gate.Current + 1];
        }

        return new string(device);
    }
}
