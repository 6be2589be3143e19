using System.Drawing;
using Bci.Feedback.Drawing;
using Bci.Runtime.Outputs;
using Bci.Runtime.Sessions;

namespace Bci.Feedback.Views;

/// <summary>What the operator sees: the decision, the latency against its budget, the score and the signal's quality.</summary>
internal sealed class OperatorPanel(Canvas canvas)
{
    public const float Width = 320;

    private const float Inset = 18,
        TextSize = 14;

    private readonly HeadMap _head = new(canvas);
    private RectangleF _free;

    public void Draw(Scene scene, RectangleF area)
    {
        canvas.Fill(area, Palette.Panel);
        _free = RectangleF.Inflate(area, -Inset, -Inset);
        OperatorStatus status = scene.Status;
        Write(scene.Title, Palette.Ink, 18);
        if (scene.Kind == SceneKind.Message)
        {
            return;
        }

        Write(status.Progress, Palette.Neutral);
        Write(status.Recording, status.Recording.StartsWith('R') ? Palette.Bad : Palette.Neutral);
        if (scene.Decision is { } decision)
        {
            Heading("DECISION");
            Write(decision.State.Name(), decision.ClassIndex < 0 ? Palette.Ink : Palette.Of(decision.ClassIndex));
            for (int k = 0; k < scene.Classes.Count; k++)
            {
                Meter(
                    scene.Classes[k],
                    decision.Probabilities[k],
                    k == decision.ClassIndex ? Palette.Of(k) : Palette.Neutral
                );
            }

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
        Write(status.Quality, scene.Quality?.IsOk == false ? Palette.Bad : Palette.Ink);
        Write(status.Notice, Palette.Bad, 13);
        if (_free.Height > 120)
        {
            _head.Draw(
                scene,
                _free with
                {
                    Y = _free.Y + 16,
                    Height = Math.Min(_free.Height - 24, _free.Width),
                },
                nameAll: false
            );
        }
    }

    private void Heading(string text)
    {
        Take(14);
        Write(text, Palette.Neutral, 11);
    }

    private void Write(string text, Colour colour, float size = TextSize) =>
        Take(canvas.Paragraph(text, _free, size, colour) - _free.Y);

    private void Meter(string label, double share, Colour colour)
    {
        const float LabelWidth = 70;
        var track = new RectangleF(_free.X + LabelWidth, _free.Y + 6, _free.Width - LabelWidth, 9);
        canvas.Text(
            label.AsSpan(0, canvas.Fitting(label, TextSize, LabelWidth - 6)),
            _free.X,
            _free.Y + 10,
            TextSize,
            Palette.Neutral
        );
        canvas.Fill(track, Palette.Faint);
        canvas.Fill(track with { Width = track.Width * (share > 0 ? (float)Math.Min(share, 1) : 0) }, colour);
        Take(20);
    }

    private void Take(float height) => (_free.Y, _free.Height) = (_free.Y + height, _free.Height - height);
}
