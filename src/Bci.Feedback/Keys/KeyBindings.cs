using System.Numerics;
using Bci.Sessions.Requests;
using Bci.Sessions.Settings;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Keys;

/// <summary>Turns the operator's keys into requests, alike for the window and the terminal.</summary>
/// <remarks>It remembers which class and which channel the tuning keys apply to.</remarks>
internal sealed class KeyBindings
{
    public const char Enter = '\r';
    public const char Escape = '\u001b';

    // Null is all classes.
    private int? _class;
    private string? _channel;

    /// <summary>What an arrow key asks a stand-in to imagine: the class that lies that way.</summary>
    /// <param name="arrow">With y up; zero for none.</param>
    public static ImagineRequest Imagine(Vector2 arrow, SessionSnapshot scene)
    {
        ClassView? nearest = scene.Classes.MaxBy(known => Vector2.Dot(known.Direction, arrow));
        bool liesThatWay = nearest is not null && Vector2.Dot(nearest.Direction, arrow) > 0.5f;
        return new ImagineRequest(liesThatWay ? nearest!.Name : null);
    }

    /// <summary>The keys that steer the session now.</summary>
    public static List<string> Hints(SessionSnapshot scene, bool hasWindow)
    {
        bool isTask = scene.Kind == SceneKind.Task;
        (bool Works, string Text)[] keys =
        [
            (scene.Question == Question.GoOn, "Enter: go on"),
            (scene.Question == Question.Offer, "Enter: yes"),
            (scene.Question == Question.Offer, "N: no"),
            (scene.CanSteer, "Arrows: imagine"),
            (scene.CanPause, scene.IsPaused ? "Space: resume" : "Space: pause"),
            (scene.Control is not null, "A: arm or disarm"),
            (hasWindow && scene.Control is not null, "T: bar or cursor"),
            (hasWindow && isTask, "O: panel"),
            (hasWindow && scene.Kind != SceneKind.Message, "F: full screen"),
            (true, "Esc: stop"),
        ];
        return [.. keys.Where(key => key.Works).Select(key => key.Text)];
    }

    /// <summary>The keys that tune the controller, with what they apply to; none without a model.</summary>
    public List<string> TuningHints(SessionSnapshot scene)
    {
        if (scene.Control is not { } control)
        {
            return [];
        }

        string channel = Channel(scene, control);
        string chosen = _class < scene.Classes.Count ? scene.Classes[_class.Value].Name : "all";
        bool isDropped = control.DroppedChannels.Contains(channel);
        string[] channelHints = ["C: channel", $"D: {(isDropped ? "restore" : "drop")} {channel}"];
        if (control.IsBlinded)
        {
            return [.. channelHints];
        }

        return
        [
            $"0-{Math.Min(9, control.Thresholds.Count)}: class ({chosen})",
            "+ -: sensitivity",
            "B V: bias",
            ", .: smoothing",
            .. channelHints,
            "M: reload model",
        ];
    }

    /// <returns>Null for a key that only changes the selection, or means nothing.</returns>
    public SessionRequest? Press(char key, SessionSnapshot scene) =>
        char.ToLowerInvariant(key) switch
        {
            Escape or 'q' => new StopRequest(),
            Enter => new ContinueRequest(),
            'n' => new DeclineRequest(),
            ' ' or 'p' => new PauseRequest(!scene.IsPaused),
            't' => new TaskRequest(scene.Task == FeedbackTask.Bar ? FeedbackTask.Cursor : FeedbackTask.Bar),
            var other when scene.Control is { } control => PressWithModel(other, scene, control),
            _ => null,
        };

    private SessionRequest? PressWithModel(char key, SessionSnapshot scene, ControlView control)
    {
        string channel = Channel(scene, control);
        if (char.IsAsciiDigit(key) && key - '0' <= control.Thresholds.Count)
        {
            _class = key == '0' ? null : key - '1';
        }
        else if (key == 'c')
        {
            int index = control.Channels.ToList().IndexOf(channel);
            _channel = control.Channels[(index + 1) % control.Channels.Count];
        }
        else if (key == 'd')
        {
            _channel = channel;
        }

        return key switch
        {
            'a' => new ArmRequest(!scene.IsArmedByOperator),
            '+' or '=' => new ChangeSensitivity(_class, 1),
            '-' => new ChangeSensitivity(_class, -1),
            'b' => new ChangeBias(_class ?? 0, 1),
            'v' => new ChangeBias(_class ?? 0, -1),
            '.' => new ChangeSmoothing(1),
            ',' => new ChangeSmoothing(-1),
            'd' => new DropChannel(channel, !control.DroppedChannels.Contains(channel)),
            'm' => new SwapModelRequest(Path: null),
            _ => null,
        };
    }

    /// <summary>The chosen channel; until one is chosen, the first of the model's that is bad.</summary>
    private string Channel(SessionSnapshot scene, ControlView control)
    {
        if (_channel is not null && control.Channels.Contains(_channel))
        {
            return _channel;
        }

        IEnumerable<ChannelView> bad = scene.Signal?.Channels.Where(channel => channel.IsBad) ?? [];
        HashSet<string> badNames = new(
            bad.Select(channel => channel.Name.Trim('.', ' ')),
            StringComparer.OrdinalIgnoreCase
        );
        return control.Channels.FirstOrDefault(badNames.Contains) ?? control.Channels[0];
    }
}
