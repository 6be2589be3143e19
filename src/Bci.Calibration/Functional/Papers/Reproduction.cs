namespace Bci.Calibration.Functional;

/// <summary>One of our figures beside what the paper says.</summary>
internal sealed record Figure(string Measure, double Ours, string Paper = "");

/// <summary>What to draw, without saying how.</summary>
internal sealed record Sketch(
    string Title,
    string XLabel,
    string YLabel,
    IReadOnlyList<(string Name, double[] X, double[] Y)> Series,
    bool Dots = false
);

/// <summary>The outcome of rerunning one paper's study.</summary>
internal sealed record Reproduction(
    string Title,
    string Design,
    IReadOnlyList<Figure> Figures,
    IReadOnlyList<Sketch> Sketches
);

/// <summary>What the simulations share.</summary>
internal static class Simulated
{
    public static double Noise(this Random random, double deviation = 1) =>
        MathNet.Numerics.Distributions.Normal.Sample(random, 0, deviation);

    public static double[] Times(int samples, double rateHz) =>
        [.. Enumerable.Range(0, samples).Select(n => n / rateHz)];

    /// <summary>Runs with the seeds that follow the context's, and reports the progress.</summary>
    public static T[] Runs<T>(int count, FitContext context, Func<int, T> run)
    {
        var results = new T[count];
        for (int i = 0; i < count; i++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            context.Progress?.Report((double)i / count);
            results[i] = run(context.Seed + i);
        }

        return results;
    }
}
