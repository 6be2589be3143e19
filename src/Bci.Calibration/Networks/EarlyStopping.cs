using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Networks;

/// <summary>Trains a network with Adam, and keeps the weights that did best on held-back trials.</summary>
/// <remarks>
/// Windows of a trial overlap, so whole trials are held back, and an epoch draws only a few windows from the rest.
/// </remarks>
/// <param name="HeldBack">The share of each class's trials that is never trained on.</param>
/// <param name="Patience">Epochs without a lower held-back loss before training stops.</param>
internal sealed record EarlyStopping(
    double HeldBack,
    int Patience,
    int MaxEpochs,
    int WindowsPerTrial = 1,
    int Batch = 32,
    float Rate = 1e-3f
)
{
    private const int CheckedWindowsPerTrial = 3;
    private const double LeastGain = 1e-4;

    /// <returns>The number of epochs run.</returns>
    public int Run(Network network, Examples examples, FitContext context)
    {
        examples = WithTrialWeights(examples);
        var random = new Random(context.Seed);
        (int[][] trained, int[][] heldBack) = Split(examples, random);

        // With one trial of a class there is none to spare, and the training loss has to serve.
        int[][] checkedTrials = heldBack.Length > 0 ? heldBack : trained;
        int[] checkedRows = [.. checkedTrials.SelectMany(trial => TrialRows.Spread(trial, CheckedWindowsPerTrial))];
        float[][] bestState = [.. network.State.Select(values => values.ToArray())];
        double lowestLoss = double.PositiveInfinity;
        int bestEpoch = 0;
        int epoch = 0;
        while (epoch < MaxEpochs && epoch - bestEpoch < Patience)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)epoch / Math.Min(MaxEpochs, epoch + (3 * Patience)));
            network.Train(examples, DrawEpoch(trained, random), Batch, Rate, random);
            epoch++;
            double loss = MeanLoss(network, examples, checkedRows);
            if (loss < lowestLoss - LeastGain)
            {
                lowestLoss = loss;
                bestEpoch = epoch;
                Copy(network.State, bestState);
            }
        }

        Copy(bestState, network.State);
        context.Progress?.Report(1);
        return epoch;
    }

    /// <summary>The rows of each trial, on either side of the split.</summary>
    public (int[][] Trained, int[][] HeldBack) Split(Examples examples, Random random)
    {
        List<int[]> trained = [];
        List<int[]> heldBack = [];
        foreach (int[][] trials in TrialRows.ByClass(examples))
        {
            random.Shuffle(trials);
            int count = Math.Min(trials.Length - 1, (int)Math.Ceiling(HeldBack * trials.Length));
            heldBack.AddRange(trials[..count]);
            trained.AddRange(trials[count..]);
        }

        return ([.. trained], [.. heldBack]);
    }

    // Trials are drawn, not windows, so a window takes its whole trial's weight.
    private static Examples WithTrialWeights(Examples examples)
    {
        Dictionary<int, int> windows = examples.Trials.CountBy(trial => trial).ToDictionary();
        double[] shares = DesignMatrix.BalancedWeights(examples);
        float[] weights = [.. shares.Zip(examples.Trials, (share, trial) => (float)(share * windows[trial]))];
        return examples with { Weights = weights };
    }

    private int[] DrawEpoch(int[][] trials, Random random)
    {
        int[] rows = new int[trials.Length * WindowsPerTrial];
        for (int i = 0; i < rows.Length; i++)
        {
            int[] trial = trials[i % trials.Length];
            rows[i] = trial[random.Next(trial.Length)];
        }

        random.Shuffle(rows);
        return rows;
    }

    private static double MeanLoss(Network network, Examples examples, int[] rows)
    {
        double sum = 0;
        foreach (int[] batch in rows.Chunk(Network.MaxBatch))
        {
            sum += batch.Length * network.Loss(examples, batch, training: null);
        }

        return sum / rows.Length;
    }

    private static void Copy(float[][] from, float[][] to)
    {
        for (int i = 0; i < from.Length; i++)
        {
            from[i].CopyTo(to[i], 0);
        }
    }
}
