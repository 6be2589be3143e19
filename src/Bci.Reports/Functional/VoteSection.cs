using Bci.Calibration.Functional;
using Bci.Reports.Drawing;
using Bci.Sessions.Results;

namespace Bci.Reports.Functional;

/// <summary>The part of a page that shows how <c>--components auto</c> chose.</summary>
internal static class VoteSection
{
    /// <param name="vote">Null if the count was given; nothing is added then.</param>
    public static HtmlReport Vote(this HtmlReport page, ComponentVote? vote)
    {
        if (vote is null)
        {
            return page;
        }

        string caption =
            $"CW_ICA decides, by the order before its largest drop in each split: {VoteText.Tally(vote)}. "
            + "The others only advise.";
        return page.Heading("How many components").Figure(MixtureStudies.Sketch(vote).ToChart(), caption);
    }
}
