using System.Drawing;
using Bci.Feedback.Drawing;
using Bci.Sessions.Snapshots;
using SDL;

namespace Bci.Feedback.Views;

/// <summary>Lays a whole scene out on one renderer.</summary>
internal sealed unsafe class SceneView : IDisposable
{
    private const float HintSize = 13;

    private readonly Canvas _canvas;
    private readonly TaskView _task;
    private readonly CheckView _check;
    private readonly OperatorPanel _panel;

    public SceneView(SDL_Renderer* renderer)
    {
        _canvas = new Canvas(renderer);
        _task = new TaskView(_canvas);
        _check = new CheckView(_canvas);
        _panel = new OperatorPanel(_canvas);
    }

    /// <param name="forOperator">Adds the figures and the keys, which would distract the person in the cap.</param>
    public void Draw(Frame frame, bool forOperator)
    {
        SessionSnapshot scene = frame.Scene;
        RectangleF area = _canvas.Begin();
        if (scene.Kind == SceneKind.Check)
        {
            _check.Draw(scene, area);
        }
        else
        {
            if (forOperator && scene.Kind == SceneKind.Task)
            {
                area.Width -= OperatorPanel.Width;
                _panel.Draw(scene, new RectangleF(area.Right, 0, OperatorPanel.Width, area.Height));
            }

            _task.Draw(frame, area);
            _canvas.Text(scene.Banner, area.Width / 2, 20, 14, Palette.Neutral, anchor: 0.5f);
        }

        if (forOperator || scene.Kind != SceneKind.Task)
        {
            _canvas.Text(frame.TuningHint, 16, area.Bottom - 34, HintSize, Palette.Neutral);
            _canvas.Text(frame.Hint, 16, area.Bottom - 15, HintSize, Palette.Neutral);
        }
    }

    public void Dispose() => _canvas.Dispose();
}
