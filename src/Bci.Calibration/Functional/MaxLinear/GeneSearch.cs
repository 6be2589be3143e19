using MathNet.Numerics.Distributions;

namespace Bci.Calibration.Functional;

/// <summary>One run of one of Guo's three optimisers. All get the same number of loss evaluations.</summary>
/// <param name="goOn">Told the share of the work that is done; false ends the run with the best so far.</param>
internal sealed class GeneSearch(MaxLinearModel model, SignalStart? start, Random random, Func<double, bool> goOn)
{
    public const int Population = 60;
    private const int MostStalls = 10_000;
    private const int ShortChromosome = 20;
    private const double ClassicalRate = 0.05;

    /// <summary>
    /// The best loss after each generation, or after as many steps of annealing as a generation has members.
    /// </summary>
    public List<double> History { get; } = [];

    /// <summary>
    /// (3.1)–(3.3): the chance of being a parent is proportional to the worst loss less one's own;
    /// even if all are equal.
    /// </summary>
    public static double[] Chances(double[] losses)
    {
        double worst = losses.Max();
        double total = losses.Sum(loss => worst - loss);
        return Array.ConvertAll(losses, loss => total > 0 ? (worst - loss) / total : 1.0 / losses.Length);
    }

    /// <summary>
    /// §3.2.3. Kinds 0 to 5: one-point, two-point, reduced surrogate, uniform, average, discrete.
    /// The last two give one child.
    /// </summary>
    public static double[][] Cross(int kind, double[] mother, double[] father, Random random)
    {
        int count = mother.Length;
        int cut = random.Next(count);
        int second = kind == 1 ? random.Next(count) : count;
        if (
            kind == 2
            && Enumerable.Range(0, count).Where(gene => mother[gene] != father[gene]).ToArray()
                is { Length: > 0 } differing
        )
        {
            cut = differing[random.Next(differing.Length)];
        }

        (cut, second) = (Math.Min(cut, second), Math.Max(cut, second));
        double[] first = new double[count];
        double[] other = new double[count];
        for (int gene = 0; gene < count; gene++)
        {
            bool averaged = kind == 4 || (kind < 3 && (gene == cut || gene == second));
            bool swapped = kind < 3 ? gene > cut && gene < second : kind != 4 && random.Next(2) == 0;
            double mean = (mother[gene] + father[gene]) / 2;
            (first[gene], other[gene]) =
                averaged ? (mean, mean)
                : swapped ? (father[gene], mother[gene])
                : (mother[gene], father[gene]);
        }

        return kind < 4 ? [first, other] : [first];
    }

    public double[] Run(MaxIcaOptimiser optimiser, int generations) =>
        optimiser == MaxIcaOptimiser.Annealing
            ? Anneal(generations)
            : Evolve(optimiser == MaxIcaOptimiser.Erd, generations);

    private double[] Evolve(bool erd, int generations)
    {
        double[][] members = [.. Enumerable.Range(0, Population).Select(_ => FirstGenes())];
        double[] losses = Array.ConvertAll(members, model.Loss);
        double rate = erd ? 0.2 : ClassicalRate;
        for (
            int generation = 0, stalls = 0;
            generation < generations && stalls < MostStalls && goOn((double)generation / generations);
            generation++
        )
        {
            double best = losses.Min();
            var parents = new Categorical(
                erd ? Chances(losses) : Array.ConvertAll(losses, loss => 1 / Math.Max(loss, 1e-30)),
                random
            );
            int kind = erd ? random.Next(6) : 0;
            List<double[]> next = [members[Array.IndexOf(losses, best)]];
            while (next.Count < Population)
            {
                next.AddRange(
                    Cross(kind, members[parents.Sample()], members[parents.Sample()], random)
                        .Take(Population - next.Count)
                        .Select(child => Mutated(child, rate))
                );
            }

            members = [.. next];
            losses = [best, .. next.Skip(1).Select(model.Loss)];
            History.Add(losses.Min());

            // §3.2.4: the rate rises while the fit improves and falls when it stalls.
            // The paper means it this way round.
            stalls = History[^1] < best ? 0 : stalls + 1;
            rate = erd
                ? Math.Clamp(
                    rate
                        * (
                            stalls == 0 ? 1.1
                            : stalls % 10 == 0 ? 0.9
                            : 1
                        ),
                    0.02,
                    0.3
                )
                : rate;
        }

        return members[Array.IndexOf(losses, losses.Min())];
    }

    // One gene changes in each step, while the temperature falls from 5 to 5e-4.
    private double[] Anneal(int generations)
    {
        double[] genes = FirstGenes();
        double[] best = [.. genes];
        double loss = model.Loss(genes);
        double lowest = loss;
        for (int generation = 0; generation < generations && goOn((double)generation / generations); generation++)
        {
            double temperature = 5 * Math.Pow(1e-4, (double)generation / generations);
            for (int step = 0; step < Population; step++)
            {
                int gene = random.Next(genes.Length);
                double before = genes[gene];
                Mutate(genes, gene);
                double tried = model.Loss(genes);
                (loss, genes[gene]) =
                    random.NextDouble() < Math.Exp((loss - tried) / temperature)
                        ? (tried, genes[gene])
                        : (loss, before);
                (lowest, best) = loss < lowest ? (loss, [.. genes]) : (lowest, best);
            }

            History.Add(lowest);
        }

        return best;
    }

    private double[] FirstGenes() =>
        start?.Draw(model.Genes, random)
        ?? Array.ConvertAll(model.Genes, gene => gene.Low + (random.NextDouble() * (gene.High - gene.Low)));

    // Each gene mutates with the given chance; the gaps between those that do are geometric. In a long chromosome the
    // chance is lowered so that as few genes change as in a short one, since a child with dozens of changes is never
    // better.
    private double[] Mutated(double[] genes, double rate)
    {
        double scale = 1 / Math.Log(1 - (rate * Math.Min(1, (double)ShortChromosome / genes.Length)));
        for (int gene = -1; (gene += 1 + (int)(scale * Math.Log(1 - random.NextDouble()))) < genes.Length; )
        {
            Mutate(genes, gene);
        }

        return genes;
    }

    // A normal step of the gene's range times 10^(−3u), so that coarse and fine steps are equally common.
    private void Mutate(double[] genes, int gene)
    {
        (double low, double high, bool wraps) = model.Genes[gene];
        double moved = genes[gene] + (Normal.Sample(random, 0, high - low) * double.Exp10(-3 * random.NextDouble()));
        genes[gene] = wraps ? moved - (high * Math.Floor(moved / high)) : Math.Clamp(moved, low, high);
    }
}
