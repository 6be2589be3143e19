using MathNet.Numerics.Distributions;

namespace Bci.Calibration.Functional;

/// <summary>One run of one of Guo's three optimisers. All get the same number of loss evaluations.</summary>
/// <param name="shouldContinue">
/// Told the share of the work that is done; false ends the run with the best so far.
/// </param>
internal sealed class GeneSearch(
    MaxLinearModel model,
    SignalStart? start,
    Random random,
    Func<double, bool> shouldContinue
)
{
    public const int Population = 60;
    private const int MostStalls = 10_000;
    private const int ShortChromosome = 20;
    private const double ClassicalRate = 0.05;
    private const double FirstErdRate = 0.2;

    /// <summary>
    /// The best loss after each generation, or after as many steps of annealing as a generation has members.
    /// </summary>
    public List<double> History { get; } = [];

    /// <summary>
    /// (3.1)–(3.3): the chance of being a parent is proportional to the worst loss less one's own;
    /// uniform if all are equal.
    /// </summary>
    public static double[] Chances(double[] losses)
    {
        double worst = losses.Max();
        double total = losses.Sum(loss => worst - loss);
        return Array.ConvertAll(losses, loss => total > 0 ? (worst - loss) / total : 1.0 / losses.Length);
    }

    public double[] Run(MaxIcaOptimiser optimiser, int generations) =>
        optimiser == MaxIcaOptimiser.Annealing
            ? Anneal(generations)
            : Evolve(optimiser == MaxIcaOptimiser.Erd, generations);

    // §3.2.4: the rate rises while the fit improves and falls when it stalls. The paper means it this way round.
    private static double AdaptedRate(double rate, int stalls)
    {
        if (stalls == 0)
        {
            rate *= 1.1;
        }
        else if (stalls % 10 == 0)
        {
            rate *= 0.9;
        }

        return Math.Clamp(rate, 0.02, 0.3);
    }

    private double[] Evolve(bool erd, int generations)
    {
        double[][] members = [.. Enumerable.Range(0, Population).Select(_ => FirstGenes())];
        double[] losses = Array.ConvertAll(members, model.Loss);
        double rate = erd ? FirstErdRate : ClassicalRate;
        int stalls = 0;
        for (int generation = 0; generation < generations; generation++)
        {
            if (stalls >= MostStalls || !shouldContinue((double)generation / generations))
            {
                break;
            }

            double best = losses.Min();
            members = Breed(members, losses, erd, rate);
            losses = [best, .. members.Skip(1).Select(model.Loss)];
            History.Add(losses.Min());
            stalls = History[^1] < best ? 0 : stalls + 1;
            if (erd)
            {
                rate = AdaptedRate(rate, stalls);
            }
        }

        return members[Array.IndexOf(losses, losses.Min())];
    }

    /// <summary>The next generation. Its first member is the best of this one, unchanged.</summary>
    private double[][] Breed(double[][] members, double[] losses, bool erd, double mutationRate)
    {
        double[] chances = erd ? Chances(losses) : Array.ConvertAll(losses, loss => 1 / Math.Max(loss, 1e-30));
        var parents = new Categorical(chances, random);
        CrossoverKind kind = erd ? (CrossoverKind)random.Next(Crossover.KindCount) : CrossoverKind.OnePoint;
        List<double[]> next = [members[Array.IndexOf(losses, losses.Min())]];
        while (next.Count < Population)
        {
            double[] mother = members[parents.Sample()];
            double[] father = members[parents.Sample()];
            foreach (double[] child in Crossover.Children(kind, mother, father, random).Take(Population - next.Count))
            {
                MutateSome(child, mutationRate);
                next.Add(child);
            }
        }

        return [.. next];
    }

    // One gene changes in each step, while the temperature falls from 5 to 5e-4.
    private double[] Anneal(int generations)
    {
        double[] genes = FirstGenes();
        double[] best = [.. genes];
        double loss = model.Loss(genes);
        double lowest = loss;
        for (
            int generation = 0;
            generation < generations && shouldContinue((double)generation / generations);
            generation++
        )
        {
            double temperature = 5 * Math.Pow(1e-4, (double)generation / generations);
            for (int step = 0; step < Population; step++)
            {
                int gene = random.Next(genes.Length);
                double before = genes[gene];
                Mutate(genes, gene);
                double tried = model.Loss(genes);
                if (random.NextDouble() < Math.Exp((loss - tried) / temperature))
                {
                    loss = tried;
                }
                else
                {
                    genes[gene] = before;
                }

                if (loss < lowest)
                {
                    lowest = loss;
                    best = [.. genes];
                }
            }

            History.Add(lowest);
        }

        return best;
    }

    private double[] FirstGenes() =>
        start?.Draw(model.Genes, random)
        ?? Array.ConvertAll(model.Genes, gene => gene.Low + (random.NextDouble() * (gene.High - gene.Low)));

    // Each gene mutates with the given chance; the gaps between those that do are geometric. In a long chromosome the
    // chance is lowered so that as few genes change as in a short one, since dozens of changes never help.
    private void MutateSome(double[] genes, double rate)
    {
        double chance = rate * Math.Min(1, (double)ShortChromosome / genes.Length);
        double scale = 1 / Math.Log(1 - chance);
        int NextGap() => (int)(scale * Math.Log(1 - random.NextDouble()));
        for (int gene = NextGap(); gene < genes.Length; gene += 1 + NextGap())
        {
            Mutate(genes, gene);
        }
    }

    // A normal step of the gene's range times 10^(−3u), so that coarse and fine steps are equally common.
    private void Mutate(double[] genes, int gene)
    {
        (double low, double high, bool wraps) = model.Genes[gene];
        double moved = genes[gene] + (Normal.Sample(random, 0, high - low) * double.Exp10(-3 * random.NextDouble()));
        genes[gene] = wraps ? moved - (high * Math.Floor(moved / high)) : Math.Clamp(moved, low, high);
    }
}
