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
    private static readonly double[] Bumps = Array.ConvertAll(Times, t =>
        Enumerable.Range(0, 3).Sum(blink => Math.Exp(-0.5 * Math.Pow((t - 0.6 - (0.9 * blink)) / 0.08, 2)))
    );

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
        (double Kept, double Left)[][] results = Simulated.Runs(runs, context, seed =>
        {
            Matrix<double> epoch = study.Record(seed);
            return cases
                .Select(design => study.Clean(epoch, design.Lambda, design.Components, design.Shrink))
                .Select(result => (result.RhythmKept, result.BlinkLeft))
                .ToArray();
        });
        Matrix<double> example = study.Record(context.Seed);
        var validation = BaselineValidation.Run(
            study.Pca,
            study.Pca.Basis.Fit(example),
            BaselineValidation.Grid,
            shrink: true,
            context.Cancellation
        );
        return new Reproduction(
            "Bi-smoothed functional ICA (Vidal)",
            $"{runs} epochs with planted blinks and a 10 Hz rhythm; 230 splines, 1 component unless said. "
                + "The paper's EEG has no ground truth.",
            [
                .. cases.SelectMany(
                    (design, d) =>
                        new Figure[]
                        {
                            new($"rhythm kept, {design.Name}", results.Average(run => run[d].Kept)),
                            new($"blink left, {design.Name}", results.Average(run => run[d].Left)),
                        }
                ),
                new("lambda by baseline cross-validation", validation.Best.Lambda, "0.3 to 1e8, in no stated unit"),
            ],
            [
                new(
                    "Channel 5",
                    "Seconds",
                    "µV",
                    [
                        ("before", Times, [.. example.Row(4)]),
                        ("after", Times, [.. study.Clean(example, 3, 1, false).Cleaned.Row(4)]),
                    ]
                ),
            ]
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
        double Rhythm(Matrix<double> signal) =>
            Math.Pow(
                signal
                    .Times(_regressors)
                    .Times(_regressors.Scatter().Inverse())
                    .SubMatrix(0, Channels, 0, 2)
                    .FrobeniusNorm(),
                2
            );
        return (Rhythm(cleaned) / Rhythm(epoch), left.Inner(left) / _blink.Inner(_blink), cleaned);
    }
}
