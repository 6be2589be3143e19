using System.Drawing;
using System.Numerics;
using Bci.Feedback.Drawing;
using Bci.Runtime.Quality;
using Bci.Runtime.Sessions;

namespace Bci.Feedback.Views;

/// <summary>The signal check: traces on the left; the head, the faults and the spectra on the right.</summary>
internal sealed class CheckView(Canvas canvas)
{
    private const float SideWidth = 440,
        NameWidth = 52,
        RowMicrovolts = 100;
    private const int MostRows = 32,
        MostPoints = 1000;

    // The spectrum's axis runs from 0.01 to 1000 µV²/Hz.
    private const int LowestDecade = -2,
        Decades = 5;

    private static readonly string[] DecadeLabels = ["0.01", "0.1", "1", "10", "100", "1000"];
    private static readonly string[] FrequencyLabels = ["0", "10", "20", "30", "40", "50", "60", "70 Hz"];

    private readonly HeadMap _head = new(canvas);
    private readonly Vector2[] _points = new Vector2[MostPoints];
    private SignalHistory? _history;
    private float[] _buffer = [];

    public void Draw(Scene scene, RectangleF area)
    {
        var side = new RectangleF(area.Right - SideWidth, area.Y, SideWidth, area.Height);
        canvas.Fill(side, Palette.Panel);
        canvas.Text(scene.Title, area.X + 16, area.Y + 22, 18, Palette.Ink);
        canvas.Text(scene.Status.Signal, side.X - 16, area.Y + 22, 14, Palette.Ink, anchor: 1);
        if (scene.Quality is not { } quality || scene.History is not { } history)
        {
            canvas.Text("Waiting for a second of signal", area.X + 16, area.Y + 60, 16, Palette.Neutral);
            return;
        }

        DrawTraces(quality, history, RectangleF.FromLTRB(area.X + 16, area.Y + 62, side.X - 16, area.Bottom - 40));
        _head.Draw(scene, new RectangleF(side.X + 10, side.Y + 12, SideWidth - 20, 350), nameAll: true);
        DrawSpectra(quality, new RectangleF(side.X + 52, side.Bottom - 160, SideWidth - 80, 130));

        var text = RectangleF.FromLTRB(side.X + 16, side.Y + 384, side.Right - 12, side.Bottom - 186);
        float y = canvas.Paragraph(scene.Status.Quality, text, 15, quality.IsOk ? Palette.Good : Palette.Bad);
        y = canvas.Paragraph(
            scene.Status.Notice,
            RectangleF.FromLTRB(text.X, y, text.Right, text.Bottom),
            12,
            Palette.Bad
        );
        foreach (ChannelQuality channel in quality.Bad.Take(8))
        {
            y = canvas.Paragraph(
                $"{channel.Name}: {channel.Reason}",
                RectangleF.FromLTRB(text.X, y, text.Right, text.Bottom),
                12,
                Palette.Ink
            );
        }
    }

    private void DrawTraces(QualityReport quality, SignalHistory history, RectangleF area)
    {
        (_history, _buffer) = (history, history == _history ? _buffer : history.NewBuffer());
        ReadOnlySpan<float> samples = history.Latest(_buffer);
        int count = quality.Channels.Count,
            columns = Math.Max(1, (count + MostRows - 1) / MostRows),
            rows = (count + columns - 1) / columns;
        float rowHeight = area.Height / Math.Max(rows, 4),
            columnWidth = area.Width / columns;
        canvas.Text(
            $"Last {SignalHistory.Seconds} s without offset and drift; rows are {RowMicrovolts} µV apart",
            area.X,
            area.Y - 14,
            12,
            Palette.Neutral
        );
        for (int i = 0; i < count; i++)
        {
            ChannelQuality channel = quality.Channels[i];
            bool bad = channel.Status != ChannelStatus.Ok;
            var row = new RectangleF(
                area.X + (i / rows * columnWidth) + NameWidth,
                area.Y + (i % rows * rowHeight),
                columnWidth - NameWidth - 8,
                rowHeight
            );
            canvas.Text(
                channel.Name.AsSpan(0, canvas.Fitting(channel.Name, 12, NameWidth - 4)),
                row.X - NameWidth,
                row.Y + (rowHeight / 2),
                12,
                bad ? Palette.Bad : Palette.Ink
            );
            canvas.Line(
                Trace(samples, channel.Index, history.Signal.Channels.Count, row),
                bad ? Palette.Bad : Palette.Good
            );
        }
    }

    /// <summary>Averages a channel down to the points of its row, and takes off the straight line through it.</summary>
    private Span<Vector2> Trace(ReadOnlySpan<float> samples, int channel, int channelCount, RectangleF row)
    {
        int most = (int)Math.Clamp(row.Width * 1.5, 50, MostPoints),
            whole = _buffer.Length / channelCount,
            stride = (whole + most - 1) / most;
        Span<Vector2> points = _points.AsSpan(0, samples.Length / channelCount / stride);
        double middle = (points.Length - 1) / 2.0,
            mean = 0,
            slope = 0,
            spread = Math.Max(1, points.Length * (((double)points.Length * points.Length) - 1) / 12);
        for (int p = 0, at = channel; p < points.Length; p++)
        {
            float sum = 0;
            for (int n = 0; n < stride; n++, at += channelCount)
            {
                sum += samples[at];
            }

            points[p].Y =
                float.IsFinite(sum) ? sum / stride
                : p > 0 ? points[p - 1].Y
                : 0;
            mean += points[p].Y / (double)points.Length;
            slope += points[p].Y * (p - middle) / spread;
        }

        for (int p = 0; p < points.Length; p++)
        {
            double rows = Math.Clamp((points[p].Y - mean - (slope * (p - middle))) / RowMicrovolts, -1, 1);
            points[p] = new Vector2(
                row.Right - (row.Width * (points.Length - p) * stride / whole),
                row.Y + (row.Height * (float)(0.5 - rows))
            );
        }

        return points;
    }

    private void DrawSpectra(QualityReport quality, RectangleF area)
    {
        canvas.Text("Spectrum, µV²/Hz", area.X - 36, area.Y - 16, 12, Palette.Neutral);
        for (int decade = 0; decade <= Decades; decade++)
        {
            float y = area.Bottom - (area.Height * decade / Decades);
            canvas.Fill(new RectangleF(area.X, y, area.Width, 0), Palette.Faint);
            canvas.Text(DecadeLabels[decade], area.X - 6, y, 11, Palette.Neutral, anchor: 1);
        }

        for (int tick = 0; tick < FrequencyLabels.Length; tick++)
        {
            canvas.Text(
                FrequencyLabels[tick],
                area.X + (area.Width * tick / 7),
                area.Bottom + 13,
                11,
                Palette.Neutral,
                anchor: 0.5f
            );
        }

        // The bad channels go on top.
        foreach (ChannelQuality channel in quality.Channels.OrderBy(channel => channel.Status != ChannelStatus.Ok))
        {
            for (int hz = 1; hz < channel.Spectrum.Length; hz++)
            {
                float height = Math.Clamp((MathF.Log10(channel.Spectrum[hz] + 1e-9f) - LowestDecade) / Decades, 0, 1);
                _points[hz - 1] = new Vector2(area.X + (area.Width * hz / 70), area.Bottom - (area.Height * height));
            }

            canvas.Line(
                _points.AsSpan(0, channel.Spectrum.Length - 1),
                channel.Status == ChannelStatus.Ok ? Palette.Good : Palette.Bad
            );
        }
    }
}
