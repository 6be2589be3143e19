using System.Drawing;
using System.Numerics;
using Bci.Feedback.Drawing;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Views;

/// <summary>The last seconds of every EEG channel, a row each.</summary>
internal sealed class TraceView(Canvas canvas)
{
    private const float NameWidth = 52;
    private const float RowMicrovolts = 100;
    private const int MostRows = 32;
    private const int MostPoints = 1000;

    private readonly Vector2[] _points = new Vector2[MostPoints];
    private Traces? _traces;
    private float[] _buffer = [];

    public void Draw(SignalView signal, RectangleF area)
    {
        if (signal.Traces != _traces)
        {
            _traces = signal.Traces;
            _buffer = _traces.NewBuffer();
        }

        ReadOnlySpan<float> samples = _traces.Latest(_buffer);
        int count = signal.Channels.Count;
        int columns = Math.Max(1, (count + MostRows - 1) / MostRows);
        int rows = (count + columns - 1) / columns;
        float rowHeight = area.Height / Math.Max(rows, 4);
        float columnWidth = area.Width / columns;
        string caption = $"Last {Traces.Seconds} s without offset and drift; rows are {RowMicrovolts} µV apart";
        canvas.Text(caption, area.X, area.Y - 14, 12, Palette.Neutral);
        foreach ((int index, ChannelView channel) in signal.Channels.Index())
        {
            (int column, int line) = Math.DivRem(index, rows);
            float left = area.X + (column * columnWidth);
            var row = new RectangleF(
                left + NameWidth,
                area.Y + (line * rowHeight),
                columnWidth - NameWidth - 8,
                rowHeight
            );
            ReadOnlySpan<char> name = channel.Name.AsSpan(0, canvas.Fitting(channel.Name, 12, NameWidth - 4));
            canvas.Text(name, left, row.Y + (rowHeight / 2), 12, channel.IsBad ? Palette.Bad : Palette.Ink);
            canvas.Line(
                Trace(samples, channel.Index, _traces.ChannelCount, row),
                channel.IsBad ? Palette.Bad : Palette.Good
            );
        }
    }

    /// <summary>Subtracts the least-squares line from the points' y.</summary>
    private static void Detrend(Span<Vector2> points)
    {
        double middle = (points.Length - 1) / 2.0;
        double sumOfSquares = Math.Max(1, points.Length * (((double)points.Length * points.Length) - 1) / 12);
        double mean = 0;
        double slope = 0;
        for (int p = 0; p < points.Length; p++)
        {
            mean += points[p].Y / (double)points.Length;
            slope += points[p].Y * (p - middle) / sumOfSquares;
        }

        for (int p = 0; p < points.Length; p++)
        {
            points[p].Y -= (float)(mean + (slope * (p - middle)));
        }
    }

    /// <summary>Averages a channel down to the points of its row. A missing value repeats the point before.</summary>
    private Span<Vector2> Trace(ReadOnlySpan<float> samples, int channel, int channelCount, RectangleF row)
    {
        int mostPoints = (int)Math.Clamp(row.Width * 1.5, 50, MostPoints);
        int fullSamples = _buffer.Length / channelCount;
        int stride = (fullSamples + mostPoints - 1) / mostPoints;
        Span<Vector2> points = _points.AsSpan(0, samples.Length / channelCount / stride);
        float level = 0;
        for (int p = 0; p < points.Length; p++)
        {
            float sum = 0;
            for (int sample = p * stride; sample < (p + 1) * stride; sample++)
            {
                sum += samples[(sample * channelCount) + channel];
            }

            level = float.IsFinite(sum) ? sum / stride : level;
            points[p].Y = level;
        }

        Detrend(points);
        for (int p = 0; p < points.Length; p++)
        {
            float rowsUp = Math.Clamp(points[p].Y / RowMicrovolts, -1, 1);
            float x = row.Right - (row.Width * (points.Length - p) * stride / fullSamples);
            points[p] = new Vector2(x, row.Y + (row.Height * (0.5f - rowsUp)));
        }

        return points;
    }
}
