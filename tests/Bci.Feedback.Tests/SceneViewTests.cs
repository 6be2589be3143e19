using Bci.Core;
using Bci.Feedback.Keys;
using Bci.Feedback.Views;
using Bci.Runtime.Outputs;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;
using SkiaSharp;

namespace Bci.Feedback.Tests;

public class SceneViewTests
{
    private static readonly string[] Names = ["right hand", "left hand", "feet", "tongue"];

    private static readonly SessionSnapshot Task = new()
    {
        Kind = SceneKind.Task,
        Classes = ClassView.Arrange([.. Names.Select(name => new CuedClass(name, name, 1, IsRest: false))]),
    };

    [Theory]
    [InlineData(0, 1, 0), InlineData(1, -1, 0), InlineData(2, 0, 1), InlineData(3, 0, -1)]
    public void Draw_CueAndFeedbackWithoutACommand_PointTowardsTheClassByItsName(int label, int x, int y)
    {
        Assert.Equal((x, y), Side(Task with { Phase = CuePhase.Cue, Target = label }, pixel => pixel.Red > 200));
        Assert.Equal((x, y), Side(Feedback(FeedbackTask.Bar, label, DecisionState.Idle), IsColoured));
        Assert.Equal((x, y), Side(Feedback(FeedbackTask.Cursor, label, DecisionState.Idle), IsColoured));
    }

    [Theory]
    [InlineData(DecisionState.Artifact), InlineData(DecisionState.Settling), InlineData(DecisionState.Stale)]
    public void Draw_UntrustedSignal_ShowsNoFeedback(DecisionState state)
    {
        Assert.Null(Side(Feedback(FeedbackTask.Bar, 0, state), IsColoured));
        Assert.Null(Side(Feedback(FeedbackTask.Cursor, 0, state), IsColoured));
    }

    [Fact]
    public void Draw_PauseAfterATrial_ShowsItsOutcomeAndNothingElse()
    {
        SessionSnapshot rest = Task with { Phase = CuePhase.Rest };

        Assert.Null(Side(rest, pixel => pixel.Red > 60));
        Assert.Equal((0, 0), Side(rest with { Outcome = new(OutcomeKind.Hit, "feet") }, IsColoured));
        Assert.Null(Side(rest with { Outcome = new(OutcomeKind.Wrong, "feet") }, IsColoured));
    }

    [Fact]
    public void Press_TuningKeys_ApplyToTheChosenClassAndChannel()
    {
        SessionSnapshot scene = Task with { Control = new("cued", true, [0, 0, 0, 0], "", ["C3", "C4"], ["C4"]) };
        var keys = new KeyBindings();

        SessionRequest[] requests = [.. "+2-bdcd.".Select(key => keys.Press(key, scene)).OfType<SessionRequest>()];

        SessionRequest[] expected =
        [
            new ChangeSensitivity(null, 1),
            new ChangeSensitivity(1, -1),
            new ChangeBias(1, 1),
            new DropChannel("C3", Dropped: true),
            new DropChannel("C4", Dropped: false),
            new ChangeSmoothing(1),
        ];
        Assert.Equal(expected, requests);
    }

    private static bool IsColoured(SKColor pixel)
    {
        byte[] parts = [pixel.Red, pixel.Green, pixel.Blue];
        return parts.Max() - parts.Min() > 60;
    }

    private static SessionSnapshot Feedback(FeedbackTask task, int label, DecisionState state)
    {
        float[] feedback = [.. Names.Select((_, k) => k == label ? 0.9f : 0)];
        var decision = new Decision(0, state, -1, [0.25f, 0.25f, 0.25f, 0.25f], feedback, command: -1);
        return Task with
        {
            Task = task,
            Latest = new DecisionEvent(decision, Command: -1, 0, 0),
            ShowsFeedback = true,
            Cursor = 0.6f * Task.Classes[label].Direction,
        };
    }

    /// <summary>On which side of the centre the chosen pixels lie, with y down; null if there are none.</summary>
    private static (int, int)? Side(SessionSnapshot scene, Func<SKColor, bool> chosen)
    {
        using SKBitmap picture = ScenePicture.Draw(new Frame(scene), forOperator: false, 480, 360);
        int[] found = [.. picture.Pixels.Index().Where(pixel => chosen(pixel.Item)).Select(pixel => pixel.Index)];
        static int Sign(double offset) => Math.Abs(offset) < 25 ? 0 : Math.Sign(offset);
        return found.Length == 0
            ? null
            : (Sign(found.Average(i => i % 480) - 240), Sign(found.Average(i => i / 480) - 180));
    }
}
