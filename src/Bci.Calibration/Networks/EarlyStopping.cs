using Bci.Calibration.Classifiers;

namespace Bci.Calibration.Networks;

/// <summary>Trains a network with Adam and stops early, keeping the weights that did best on held-back trials.</summary>
/// <remarks>Windows of a trial overlap, so whole trials are held back, and an epoch draws only a few windows from each of the others.</remarks>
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
        // Trials are drawn, not windows, so a window takes its whole trial's weight.
        Dictionary<int, int> windows = examples.Trials.CountBy(trial => trial).ToDictionary();
        examples = examples with
        {
            Weights =
            [
                .. DesignMatrix
                    .BalancedWeights(examples)
                    .Zip(examples.Trials, (weight, trial) => (float)(weight * windows[trial])),
            ],
        };
        var random = new Random(context.Seed);
        (int[][] trained, int[][] heldBack) = Split(examples, random);

        // With one trial of a class there is none to spare, and the training loss has to serve.
        int[][] checks =
        [
            .. (heldBack.Length > 0 ? heldBack : trained)
                .SelectMany(trial => TrialRows.Spread(trial, CheckedWindowsPerTrial))
                .Chunk(Network.MaxBatch),
        ];
        float[][] best = [.. network.State.Select(values => values.ToArray())];
        int[] rows = new int[trained.Length * WindowsPerTrial];
        double lowestLoss = double.PositiveInfinity;
        int epoch = 0;
        for (int bestEpoch = 0; epoch < MaxEpochs && epoch - bestEpoch < Patience; )
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)epoch / MaxEpochs);
            for (int i = 0; i < rows.Length; i++)
            {
                int[] trial = trained[i % trained.Length];
                rows[i] = trial[random.Next(trial.Length)];
            }

            random.Shuffle(rows);
            network.Train(examples, rows, Batch, Rate, random);
            epoch++;
            double loss =
                checks.Sum(batch => batch.Length * network.Loss(examples, batch, training: null))
                / checks.Sum(batch => batch.Length);
            if (loss < lowestLoss - LeastGain)
            {
                (lowestLoss, bestEpoch) = (loss, epoch);
                Copy(network.State, best);
            }
        }

        Copy(best, network.State);
        context.Progress?.Report(1);
        return epoch;
    }

    /// <summary>The rows of each trial, on either side of the split.</summary>
    public (int[][] Trained, int[][] HeldBack) Split(Examples examples, Random random)
    {
        List<int[]> trained = [],
            heldBack = [];
        foreach (int[][] trials in TrialRows.ByClass(examples))
        {
            random.Shuffle(trials);
            int count = Math.Min(trials.Length - 1, (int)Math.Ceiling(HeldBack * trials.Length));
            heldBack.AddRange(trials[..count]);
            trained.AddRange(trials[count..]);
        }

        return ([.. trained], [.. heldBack]);
    }

    private static void Copy(float[][] from, float[][] to)
    {
        for (int i = 0; i < from.Length; i++)
        {
            from[i].CopyTo(to[i], 0);
        }
    }
}
