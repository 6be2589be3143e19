using Bci.Calibration.Training;
using Bci.Core;

namespace Bci.Calibration.Population;

/// <summary>
/// What imagined hand movement looks like in other people, on any cap whose electrodes have standard names.
/// </summary>
internal sealed class PopulationPrior(PopulationFile file)
{
    // People count by the square of this plus the similarity of their cap, so that an unlike cap still counts a little.
    private const double LeastSimilarity = 0.1;

    private static readonly Lazy<PopulationPrior> Embedded = new(ReadEmbedded);

    public static PopulationPrior Shipped => Embedded.Value;

    public IReadOnlyList<SourcePerson> People => file.People;

    /// <summary>
    /// Leaves out everyone who has one of these recordings, so that nobody is scored on their own data.
    /// </summary>
    public PopulationPrior Without(IEnumerable<Fingerprint> recordings)
    {
        IEnumerable<SourcePerson> people = file.People;
        foreach (Fingerprint recording in recordings)
        {
            people = [.. people.Where(person => !Array.Exists(person.Fingerprints, recording.Overlaps))];
        }

        return new PopulationPrior(file with { People = [.. people] });
    }

    /// <summary>The recordings behind it, each named after its person.</summary>
    public IEnumerable<SourceRecording> Recordings()
    {
        foreach (SourcePerson person in file.People)
        {
            foreach (byte[] fingerprint in person.Fingerprints)
            {
                yield return new SourceRecording(person.Name, fingerprint);
            }
        }
    }

    /// <summary>The mean over people, carried to a cap.</summary>
    /// <param name="mirrored">Swaps left and right, which turns the right hand into the left.</param>
    /// <returns>[feature], of length 1; zero if nobody has the contrast in these bands.</returns>
    public double[] Direction(Contrast contrast, FeatureLayout layout, bool mirrored = false)
    {
        double[] sum = new double[layout.FeatureCount];
        foreach ((int view, IReadOnlyList<string> electrodes) in layout.Views.Index())
        {
            Dictionary<string, CapTransfer> transfers = TransfersTo(electrodes, mirrored);
            foreach (SourcePerson person in file.People)
            {
                SourceDirection? nearest = Nearest(person, contrast, transfers);
                if (nearest is not null)
                {
                    AddView(nearest, transfers[nearest.Electrodes], layout, view, sum);
                }
            }
        }

        return Directions.Normalised(sum);
    }

    private static PopulationPrior ReadEmbedded()
    {
        using Stream json = typeof(PopulationPrior).Assembly.GetManifestResourceStream("population.json")!;
        return new PopulationPrior(PopulationFile.Read(json));
    }

    private static SourceDirection? Nearest(
        SourcePerson person,
        Contrast contrast,
        Dictionary<string, CapTransfer> transfers
    ) =>
        person
            .Directions.Where(direction => direction.Contrast == contrast)
            .MaxBy(direction => transfers[direction.Electrodes].Similarity);

    private Dictionary<string, CapTransfer> TransfersTo(IReadOnlyList<string> electrodes, bool mirrored)
    {
        IEnumerable<SourceDirection> directions = file.People.SelectMany(person => person.Directions);
        IEnumerable<string> sources = directions.Select(direction => direction.Electrodes).Distinct();
        return sources.ToDictionary(names => names, names => new CapTransfer(names.Split(' '), electrodes, mirrored));
    }

    private void AddView(SourceDirection source, CapTransfer transfer, FeatureLayout layout, int view, double[] sum)
    {
        double[] values = source.ToUnitVector();
        double weight = Math.Pow(LeastSimilarity + transfer.Similarity, 2);
        int sourceWidth = values.Length / file.Bands.Length;
        int targetWidth = FeatureLayout.FeaturesPerBand(layout.Views[view]);
        for (int band = 0; band < layout.Bands.Count; band++)
        {
            int stored = Array.IndexOf(file.Bands, layout.Bands[band]);
            if (stored >= 0)
            {
                Span<double> target = sum.AsSpan(layout.OffsetOf(view) + (band * targetWidth), targetWidth);
                transfer.AddTo(values.AsSpan(stored * sourceWidth, sourceWidth), weight, target);
            }
        }
    }
}
