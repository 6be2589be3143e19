using Bci.Core.Features;

namespace Bci.Calibration.Population;

/// <summary>What a chain's features stand for: for each view, for each band, the tangent space of the view.</summary>
/// <param name="Views">Sets of electrodes.</param>
internal sealed record FeatureLayout(IReadOnlyList<IReadOnlyList<string>> Views, IReadOnlyList<Band> Bands)
{
    public int FeatureCount => OffsetOf(Views.Count);

    /// <summary>The index of a view's first feature.</summary>
    public int OffsetOf(int view) => Bands.Count * Views.Take(view).Sum(FeaturesPerBand);

    public static int FeaturesPerBand(IReadOnlyList<string> electrodes) =>
        electrodes.Count * (electrodes.Count + 1) / 2;
}
