using Bci.Core;
using Bci.Runtime.Protocols;
using Bci.Runtime.Sessions;
using SkiaSharp;

namespace Bci.Feedback.Tests;

public class SceneViewTests
{
    private static readonly string[] Classes = ["right hand", "left hand", "feet", "tongue"];

    [Theory]
    [InlineData(0, 1, 0), InlineData(1, -1, 0), InlineData(2, 0, 1), InlineData(3, 0, -1)]
    public void Draw_CueAndActiveDecision_PointTowardsTheClassByItsName(int label, int x, int y)
    {
        Assert.Equal(
            (x, y),
            Side(
                new Scene
                {
                    Kind = SceneKind.Task,
                    Classes = Classes,
                    Phase = CuePhase.Cue,
                    Target = label,
                },
                pixel => pixel.Red > 200
            )
        );
        Assert.Equal((x, y), Side(Feedback(FeedbackTask.Bar, label, DecisionState.Active), IsColoured));
        Assert.Equal((x, y), Side(Feedback(FeedbackTask.Cursor, label, DecisionState.Active), IsColoured));
    }

    [Theory]
    [
        InlineData(DecisionState.Idle),
        InlineData(DecisionState.Artifact),
        InlineData(DecisionState.Settling),
        InlineData(DecisionState.Stale)
    ]
    public void Draw_AnyOtherStateHoweverSure_IsNeutralInTheNextFrame(DecisionState state)
    {
        Assert.Null(Side(Feedback(FeedbackTask.Bar, 0, state), IsColoured));
        Assert.Null(Side(Feedback(FeedbackTask.Cursor, 0, state), IsColoured));
    }

    private static bool IsColoured(SKColor pixel) =>
        Math.Max(pixel.Red, Math.Max(pixel.Green, pixel.Blue)) - Math.Min(pixel.Red, Math.Min(pixel.Green, pixel.Blue))
        > 60;

    /// <summary>A second of sure, active decisions, and then one frame in the given state.</summary>
    private static Scene Feedback(FeedbackTask task, int label, DecisionState state)
    {
        float[] probabilities = [.. Classes.Select((_, k) => k == label ? 0.97f : 0.01f)];
        var motion = new FeedbackMotion(Classes);
        for (int frame = 0; frame <= 60; frame++)
        {
            motion.Advance(
                new Decision(frame, frame < 60 ? DecisionState.Active : state, label, probabilities),
                1 / 60.0
            );
        }

        return new Scene
        {
            Kind = SceneKind.Task,
            Task = task,
            Classes = Classes,
            Motion = motion,
        };
    }

    /// <summary>On which side of the centre the chosen pixels lie, with y down; null if there are none.</summary>
    private static (int, int)? Side(Scene scene, Func<SKColor, bool> chosen)
    {
        using SKBitmap picture = ScenePicture.Draw(scene, forOperator: false, 480, 360);
        int[] found = [.. picture.Pixels.Index().Where(pixel => chosen(pixel.Item)).Select(pixel => pixel.Index)];
        static int Sign(double offset) => Math.Abs(offset) < 25 ? 0 : Math.Sign(offset);
        return found.Length == 0
            ? null
            : (Sign(found.Average(i => i % 480) - 240), Sign(found.Average(i => i / 480) - 180));
    }
}
