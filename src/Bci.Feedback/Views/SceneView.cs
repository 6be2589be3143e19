using System.Drawing;
using Bci.Feedback.Drawing;
using Bci.Runtime.Sessions;
using SDL;

namespace Bci.Feedback.Views;

/// <summary>Lays a whole scene out on one renderer.</summary>
internal sealed unsafe class SceneView : IDisposable
{
    private readonly Canvas _canvas;
    private readonly TaskView _task;
    private readonly CheckView _check;
    private readonly OperatorPanel _panel;

    public SceneView(SDL_Renderer* renderer)
    {
        _canvas = new Canvas(renderer);
        (_task, _check, _panel) = (new TaskView(_canvas), new CheckView(_canvas), new OperatorPanel(_canvas));
    }

    /// <param name="forOperator">Adds the figures and the keys, which would distract the person in the cap.</param>
    public void Draw(Scene scene, bool forOperator)
    {
        RectangleF area = _canvas.Begin();
        if (scene.Kind == SceneKind.Check)
        {
            _check.Draw(scene, area);
        }
        else
        {
            if (forOperator)
            {
                area.Width -= OperatorPanel.Width;
                _panel.Draw(scene, new RectangleF(area.Right, 0, OperatorPanel.Width, area.Height));
            }

            _task.Draw(scene, area);
            _canvas.Text(scene.Banner, area.Width / 2, 26, 15, Palette.Neutral, anchor: 0.5f);
        }

        if (forOperator || scene.Kind != SceneKind.Task)
        {
            _canvas.Text(scene.Hint, 16, area.Bottom - 18, 13, Palette.Neutral);
        }
    }

    public void Dispose() => _canvas.Dispose();
}
