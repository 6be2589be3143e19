using Bci.Calibration.Functional;
using Bci.Reports.Drawing;

namespace Bci.Reports.Functional;

/// <summary>The figures of the rerun studies beside those of their papers.</summary>
internal static class ReproductionReport
{
    public static HtmlReport Build(IEnumerable<Reproduction> studies, int seed)
    {
        var page = new HtmlReport("The papers' studies, rerun", $"Seed {seed}");
        foreach (Reproduction study in studies)
        {
            page.Heading(study.Title);
            page.Paragraph(study.Design);
            page.Table(
                ["Measure", "Ours", "Paper"],
                study.Figures.Select(figure => new[] { figure.Measure, $"{figure.Ours:F3}", figure.Paper })
            );
            foreach (Sketch sketch in study.Sketches)
            {
                page.Figure(sketch.ToChart());
            }
        }

        return page;
    }
}
