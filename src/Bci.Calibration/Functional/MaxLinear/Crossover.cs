namespace Bci.Calibration.Functional;

/// <summary>The crossover operators of Guo §3.2.3.</summary>
internal enum CrossoverKind
{
    OnePoint,
    TwoPoint,

    /// <summary>One point, chosen among the genes in which the parents differ.</summary>
    ReducedSurrogate,
    Uniform,
    Average,
    Discrete,
}

internal static class Crossover
{
    public const int KindCount = (int)CrossoverKind.Discrete + 1;

    /// <returns>One child for the average and the discrete operator, otherwise two.</returns>
    public static double[][] Children(CrossoverKind kind, double[] mother, double[] father, Random random)
    {
        // Drawn for every kind, because the results of a seed depend on the number of draws.
        int cut = random.Next(mother.Length);
        return kind switch
        {
            CrossoverKind.OnePoint => SwapBetween(mother, father, cut, mother.Length),
            CrossoverKind.TwoPoint => SwapBetween(mother, father, cut, random.Next(mother.Length)),
            CrossoverKind.ReducedSurrogate => SwapBetween(
                mother,
                father,
                DifferingGene(mother, father, random) ?? cut,
                mother.Length
            ),
            CrossoverKind.Uniform => SwapAtRandom(mother, father, random),
            CrossoverKind.Average =>
            [
                [.. mother.Zip(father, (a, b) => (a + b) / 2)],
            ],
            _ => [SwapAtRandom(mother, father, random)[0]],
        };
    }

    /// <summary>Swaps the genes between two cuts, and averages those at the cuts.</summary>
    private static double[][] SwapBetween(double[] mother, double[] father, int cut, int otherCut)
    {
        int from = Math.Min(cut, otherCut);
        int to = Math.Max(cut, otherCut);
        double[] first = [.. mother];
        double[] second = [.. father];
        for (int gene = from; gene <= Math.Min(to, mother.Length - 1); gene++)
        {
            bool atCut = gene == from || gene == to;
            double mean = (mother[gene] + father[gene]) / 2;
            first[gene] = atCut ? mean : father[gene];
            second[gene] = atCut ? mean : mother[gene];
        }

        return [first, second];
    }

    private static double[][] SwapAtRandom(double[] mother, double[] father, Random random)
    {
        double[] first = [.. mother];
        double[] second = [.. father];
        for (int gene = 0; gene < mother.Length; gene++)
        {
            if (random.Next(2) == 0)
            {
                first[gene] = father[gene];
                second[gene] = mother[gene];
            }
        }

        return [first, second];
    }

    /// <returns>Null if the parents are equal.</returns>
    private static int? DifferingGene(double[] mother, double[] father, Random random)
    {
        int[] differing = [.. Enumerable.Range(0, mother.Length).Where(gene => mother[gene] != father[gene])];
        return differing.Length > 0 ? differing[random.Next(differing.Length)] : null;
    }
}
