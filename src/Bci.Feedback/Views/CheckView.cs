using System.Drawing;
using System.Numerics;
using Bci.Feedback.Drawing;
using Bci.Sessions.Snapshots;

namespace Bci.Feedback.Views;

/// <summary>The signal check: traces on the left; the head, the faults and the spectra on the right.</summary>
internal sealed class CheckView(Canvas canvas)
{
    private const float SideWidth = 440;
    private const int MostReasons = 8;
    private const int HighestHz = 70;

    // The spectrum's axis runs from 0.01 to 1000 µV²/Hz.
    private const int LowestDecade = -2;
    private const int Decades = 5;
    private static readonly string[] DecadeLabels = ["0.01", "0.1", "1", "10", "100", "1000"];
    private static readonly string[] FrequencyLabels = ["0", "10", "20", "30", "40", "50", "60", "70 Hz"];

    private readonly HeadMap _head = new(canvas);
    private readonly TraceView _traces = new(canvas);
    private readonly Vector2[] _points = new Vector2[HighestHz];

    public void Draw(SessionSnapshot scene, RectangleF area)
    {
        var side = new RectangleF(area.Right - SideWidth, area.Y, SideWidth, area.Height);
        canvas.Fill(side, Palette.Panel);
        canvas.Text(scene.Title, area.X + 16, area.Y + 22, 18, Palette.Ink);
        canvas.Text(scene.Status.Signal, side.X - 16, area.Y + 22, 14, Palette.Ink, anchor: 1);
        if (scene.Signal is not { } signal)
        {
            canvas.Text("Waiting for a second of signal", area.X + 16, area.Y + 60, 16, Palette.Neutral);
            return;
        }

        _traces.Draw(signal, RectangleF.FromLTRB(area.X + 16, area.Y + 62, side.X - 16, area.Bottom - 40));
        _head.Draw(signal, new RectangleF(side.X + 10, side.Y + 12, SideWidth - 20, 350), nameAll: true);
        DrawFaults(
            signal,
            scene.Status.Notice,
            RectangleF.FromLTRB(side.X + 16, side.Y + 384, side.Right - 12, side.Bottom - 186)
        );

        var spectra = new RectangleF(side.X + 52, side.Bottom - 160, SideWidth - 80, 130);
        DrawSpectrumAxes(spectra);

        // The bad channels go on top.
        foreach (ChannelView channel in signal.Channels.OrderBy(channel => channel.IsBad))
        {
            DrawSpectrum(channel, spectra);
        }
    }

    private void DrawFaults(SignalView signal, string notice, RectangleF area)
    {
        float y = canvas.Paragraph(signal.Summary, area, 15, signal.IsOk ? Palette.Good : Palette.Bad);
        y = canvas.Paragraph(notice, Below(y), 12, Palette.Bad);
        foreach (ChannelView channel in signal.Channels.Where(channel => channel.IsBad).Take(MostReasons))
        {
            y = canvas.Paragraph($"{channel.Name}: {channel.Reason}", Below(y), 12, Palette.Ink);
        }

        RectangleF Below(float top) => RectangleF.FromLTRB(area.X, top, area.Right, area.Bottom);
    }

    private void DrawSpectrumAxes(RectangleF area)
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
            float x = area.X + (area.Width * tick / (FrequencyLabels.Length - 1));
            canvas.Text(FrequencyLabels[tick], x, area.Bottom + 13, 11, Palette.Neutral, anchor: 0.5f);
        }
    }

    private void DrawSpectrum(ChannelView channel, RectangleF area)
    {
        int count = Math.Min(HighestHz, channel.Spectrum.Count - 1);
        for (int hz = 1; hz <= count; hz++)
        {
            float height = Math.Clamp((MathF.Log10(channel.Spectrum[hz] + 1e-9f) - LowestDecade) / Decades, 0, 1);
            _points[hz - 1] = new Vector2(area.X + (area.Width * hz / HighestHz), area.Bottom - (area.Height * height));
        }

        canvas.Line(_points.AsSpan(0, count), channel.IsBad ? Palette.Bad : Palette.Good);
    }
}
