using Bci.Calibration.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Bci.Calibration.Functional;

/// <summary>
/// Vidal's study has no ground truth, so this plants three blinks and a 10 Hz rhythm in 64 channels, for 3 s at 1 kHz.
/// </summary>
internal sealed class BlinkStudy
{
    private const int Channels = 64;

    private static readonly double[] Times = Simulated.Times(3000, 1000);
    private static readonly double[] Bumps = Array.ConvertAll(Times, BlinksAt);

    private readonly Matrix<double> _blink = CreateMatrix.Dense(Channels, Times.Length, (c, n) =>
        100 * Math.Exp(-c / 8.0) * Bumps[n]
    );
    private readonly Matrix<double> _rhythm = CreateMatrix.Dense(Channels, Times.Length, (c, n) =>
        10 * Math.Exp(-0.5 * Math.Pow((c - 10) / 16.0, 2)) * double.SinPi(20 * Times[n])
    );
    private readonly Matrix<double> _regressors = CreateMatrix.Dense(Times.Length, 4, (n, k) => k switch
        {
            0 => double.SinPi(20 * Times[n]),
            1 => double.CosPi(20 * Times[n]),
            2 => Bumps[n],
            _ => 1,
        });

    public SmoothedPca Pca { get; } = new(new SplineBasis(230, Times.Length, 0, Times[^1]));

    public static Reproduction Simulate(int runs, FitContext context)
    {
        var study = new BlinkStudy();
        (string Name, double Lambda, int Components, bool Shrink)[] cases =
        [
            ("lambda 3", 3, 1, false),
            ("lambda 3, shrinkage", 3, 1, true),
            ("lambda 0", 0, 1, false),
            ("lambda 3, 2 components", 3, 2, false),
        ];
        (double Kept, double Left)[] Run(int seed)
        {
            Matrix<double> epoch = study.Record(seed);
            var cleaned = cases.Select(design => study.Clean(epoch, design.Lambda, design.Components, design.Shrink));
            return [.. cleaned.Select(result => (result.RhythmKept, result.BlinkLeft))];
        }

        (double Kept, double Left)[][] results = Simulated.Runs(runs, context, Run);
        List<Figure> figures = [];
        for (int d = 0; d < cases.Length; d++)
        {
            figures.Add(new($"rhythm kept, {cases[d].Name}", results.Average(run => run[d].Kept)));
            figures.Add(new($"blink left, {cases[d].Name}", results.Average(run => run[d].Left)));
        }

        Matrix<double> example = study.Record(context.Seed);
        var validation = BaselineValidation.Run(
            study.Pca,
            study.Pca.Basis.Fit(example),
            BaselineValidation.Grid,
            shrink: true,
            context.Cancellation
        );
        figures.Add(
            new("lambda by baseline cross-validation", validation.Best.Lambda, "0.3 to 1e8, in no stated unit")
        );
        double[] before = [.. example.Row(4)];
        double[] after = [.. study.Clean(example, lambda: 3, components: 1, shrink: false).Cleaned.Row(4)];
        return new Reproduction(
            "Bi-smoothed functional ICA (Vidal)",
            $"{runs} epochs with planted blinks and a 10 Hz rhythm; 230 splines, 1 component unless said. "
                + "The paper's EEG has no ground truth.",
            figures,
            [new("Channel 5", "Seconds", "µV", [("before", Times, before), ("after", Times, after)])]
        );
    }

    /// <summary>[channel, sample], with noise of SD 2.</summary>
    public Matrix<double> Record(int seed)
    {
        var random = new Random(seed);
        return _blink + _rhythm + CreateMatrix.Dense(Channels, Times.Length, (_, _) => random.Noise(2));
    }

    /// <returns>
    /// The share of the 10 Hz power that is kept, and of the blink's energy that the same subtraction leaves of the
    /// blink alone.
    /// </returns>
    public (double RhythmKept, double BlinkLeft, Matrix<double> Cleaned) Clean(
        Matrix<double> epoch,
        double lambda,
        int components,
        bool shrink
    )
    {
        var ica = new FunctionalIca(
            Pca,
            new FunctionalIcaOptions(components, SubspaceMethod.Pfica, Lambda: lambda, Shrink: shrink)
        );
        Matrix<double> directions = ica.Decompose(epoch).Directions;
        Matrix<double> weighing = Pca.Basis.Fitter.Times(Pca.Basis.Root.Times(directions));
        Matrix<double> courses = ica.Courses(directions);
        Matrix<double> cleaned = epoch - epoch.Times(weighing).Times(courses);
        Matrix<double> left = _blink - _blink.Times(weighing).Times(courses);
        return (RhythmPower(cleaned) / RhythmPower(epoch), left.Inner(left) / _blink.Inner(_blink), cleaned);
    }

    private static double BlinksAt(double seconds) =>
        Enumerable.Range(0, 3).Sum(blink => Math.Exp(-0.5 * Math.Pow((seconds - 0.6 - (0.9 * blink)) / 0.08, 2)));

    /// <summary>The squared least-squares amplitudes of the 10 Hz sine and cosine, summed over the channels.</summary>
    private double RhythmPower(Matrix<double> signal)
    {
        Matrix<double> amplitudes = signal.Times(_regressors).Times(_regressors.Scatter().Inverse());
        return Math.Pow(amplitudes.SubMatrix(0, Channels, 0, 2).FrobeniusNorm(), 2);
    }
}
