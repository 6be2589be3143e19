using System.Drawing;
using Bci.Core;
using Bci.Feedback.Drawing;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Views;

/// <summary>
/// What the operator sees: the control, the decision, the latency, the score and the signal's quality.
/// </summary>
internal sealed class OperatorPanel(Canvas canvas)
{
    public const float Width = 320;
    private const float Inset = 18;
    private const float TextSize = 14;
    private const float LabelWidth = 70;

    private readonly HeadMap _head = new(canvas);
    private RectangleF _free;

    public void Draw(SessionSnapshot scene, RectangleF area)
    {
        canvas.Fill(area, Palette.Panel);
        _free = RectangleF.Inflate(area, -Inset, -Inset);
        OperatorStatus status = scene.Status;
        Write(scene.Title, Palette.Ink, 18);
        Write(status.Progress, Palette.Neutral);
        Write(status.Recording, status.RecordingHasFailed ? Palette.Bad : Palette.Neutral);
        if (scene is { Control: { } control, Latest: { } latest })
        {
            DrawControl(scene, control, latest.Decision);
            Heading("LATENCY");
            Write(status.Latency, Palette.Ink);
            Meter(
                "p99",
                status.LatencyP99Ms / status.BudgetMs,
                status.LatencyP99Ms > status.BudgetMs ? Palette.Bad : Palette.Good
            );
        }

        if (status.Score.Length > 0)
        {
            Heading("SCORE");
            Write(status.Score, Palette.Ink);
        }

        Heading("SIGNAL");
        Write(status.Signal, Palette.Ink);
        Write(scene.Signal?.Summary ?? "", scene.Signal?.IsOk == false ? Palette.Bad : Palette.Ink);
        Write(status.Notice, status.NoticeIsGood ? Palette.Good : Palette.Bad, 13);
        if (_free.Height > 120 && scene.Signal is { } signal)
        {
            _head.Draw(
                signal,
                _free with
                {
                    Y = _free.Y + 16,
                    Height = Math.Min(_free.Height - 24, _free.Width),
                },
                nameAll: false
            );
        }
    }

    private void DrawControl(SessionSnapshot scene, ControlView control, Decision decision)
    {
        Heading("CONTROL");
        Write($"{(control.Armed ? "armed" : "DISARMED")}, {control.Name}", control.Armed ? Palette.Ink : Palette.Bad);
        Write(control.Changes, Palette.Neutral);
        string state = decision.State.ToString().ToLowerInvariant();
        string command = scene.Commanded < 0 ? "" : $", sent {scene.Classes[scene.Commanded].Name}";
        Write(state + command, decision.ClassIndex < 0 ? Palette.Ink : Palette.Of(decision.ClassIndex));
        for (int k = 0; k < decision.Probabilities.Length; k++)
        {
            Colour colour = k == decision.ClassIndex ? Palette.Of(k) : Palette.Neutral;
            Meter(scene.Classes[k].Name, decision.Probabilities[k], colour, mark: control.Thresholds[k]);
        }
    }

    private void Heading(string text)
    {
        Take(14);
        Write(text, Palette.Neutral, 11);
    }

    private void Write(string text, Colour colour, float size = TextSize) =>
        Take(canvas.Paragraph(text, _free, size, colour) - _free.Y);

    /// <param name="mark">A share at which to draw a line, such as a threshold; NaN for none.</param>
    private void Meter(string label, double share, Colour colour, double mark = double.NaN)
    {
        var track = new RectangleF(_free.X + LabelWidth, _free.Y + 6, _free.Width - LabelWidth, 9);
        ReadOnlySpan<char> fitting = label.AsSpan(0, canvas.Fitting(label, TextSize, LabelWidth - 6));
        canvas.Text(fitting, _free.X, _free.Y + 10, TextSize, Palette.Neutral);
        canvas.Fill(track, Palette.Faint);
        if (share > 0)
        {
            canvas.Fill(track with { Width = track.Width * (float)Math.Min(share, 1) }, colour);
        }

        if (!double.IsNaN(mark))
        {
            canvas.Fill(new RectangleF(track.X + (track.Width * (float)mark) - 1, track.Y - 3, 2, 15), Palette.Ink);
        }

        Take(20);
    }

    private void Take(float height)
    {
        _free.Y += height;
        _free.Height -= height;
    }
}
