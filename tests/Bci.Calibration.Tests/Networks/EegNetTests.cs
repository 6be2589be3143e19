using Bci.Calibration.Classifiers;
using Bci.Calibration.Networks;
using Bci.Calibration.Tests.Classifiers;

namespace Bci.Calibration.Tests.Networks;

public class EegNetTests
{
    private const int Channels = 3;

    // 88 samples leave a remainder in every vector loop and in the pooling.
    [Theory]
    [InlineData(false, 64), InlineData(true, 64), InlineData(false, 88)]
    public void Backward_EveryTensor_MatchesCentralDifferences(bool earlyDropout, int samples) =>
        AssertGradients(
            new EegNet(new EegNetShape(2, 2, earlyDropout), Channels, samples, 3, new Random(1)).Network,
            Rhythms(6, samples, classes: 3, seed: 1)
        );

    [Theory]
    [InlineData("Sigmoid"), InlineData("Relu")]
    public void Backward_Perceptron_MatchesCentralDifferences(string nonlinearity)
    {
        var random = new Random(1);
        AssertGradients(
            new Network(
                6,
                new Dense(6, 5, random),
                new Activation(Enum.Parse<Nonlinearity>(nonlinearity), 5),
                new Dense(5, 3, random)
            ),
            Clouds.Draw(6, 3, state: 1)
        );
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void Fit_ARhythmThatMovesBetweenChannels_LearnsItWithinTheNormsAndExportsIt(bool earlyDropout)
    {
        var trainer = new EegNetTrainer(
            new EegNetShape(4, 2, earlyDropout),
            new EarlyStopping(0.2, Patience: 20, MaxEpochs: 60, WindowsPerTrial: 2),
            WindowSamples: 128
        );
        var net = (EegNet)trainer.Fit(Rhythms(90, 128, classes: 3, seed: 1), new FitContext());

        Examples unseen = Rhythms(90, 128, classes: 3, seed: 2);
        Assert.InRange(net.Accuracy(unseen), 0.9, 1);
        net.AssertOnnxRuntimeAgrees(unseen);
        Parameter[] limited = [.. net.Network.Parameters.Where(parameter => parameter.MaxNorm is not null)];
        Assert.Equal([1, 0.25f], limited.Select(parameter => parameter.MaxNorm!.Value.Norm));
        Assert.All(limited, p =>
            Assert.All(p.Values.Chunk(p.MaxNorm!.Value.RowLength), row =>
                Assert.InRange(Math.Sqrt(row.Sum(w => w * w)), 0, p.MaxNorm!.Value.Norm + 1e-6)
            )
        );
    }

    [Fact]
    public void Run_LabelsWithoutMeaning_StopsEarly()
    {
        Examples noise = Rhythms(40, 64, classes: 2, seed: 1, amplitude: 0);
        Network network = new EegNet(new EegNetShape(2, 2), Channels, 64, 2, new Random(1)).Network;
        Assert.InRange(
            new EarlyStopping(0.3, Patience: 10, MaxEpochs: 1000).Run(network, noise, new FitContext()),
            11,
            200
        );
    }

    [Fact]
    public void Split_OverlappingWindows_HoldsBackWholeTrialsOfEveryClass()
    {
        Examples examples = Clouds.Draw(100, 2, state: 1) with
        {
            Labels = [.. Enumerable.Range(0, 100).Select(row => row / 5 % 2)],
            Trials = [.. Enumerable.Range(0, 100).Select(row => row / 5)],
        };
        (int[][] trained, int[][] heldBack) = new EarlyStopping(0.3, 1, 1).Split(examples, new Random(1));

        Assert.Equal([0, 0, 0, 1, 1, 1], heldBack.Select(trial => examples.Labels[trial[0]]));
        Assert.Equal(Enumerable.Range(0, 100).Chunk(5), trained.Concat(heldBack).OrderBy(trial => trial[0]));
    }

    [Fact]
    public void Fit_CancelledByItsProgress_Stops()
    {
        using var stop = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(() =>
            EegNetTrainer
                .Usual(64)
                .Fit(Rhythms(20, 64, 2, seed: 1), new FitContext(0, new StopOnProgress(stop), stop.Token))
        );
    }

    [Fact]
    public void Step_FirstStep_MovesEachWeightByTheRate()
    {
        var parameter = new Parameter([1, 1, 1]);
        new[] { 100f, -0.01f, 0 }.CopyTo(parameter.Gradients, 0);
        parameter.Step(0.1f);
        Assert.Equal([0.9f, 1.1f, 1], parameter.Values, (a, b) => Math.Abs(a - b) < 1e-5);
    }

    private static void AssertGradients(Network network, Examples examples)
    {
        const float Step = 2e-3f;
        int[] rows = [.. Enumerable.Range(0, examples.Count)];

        // The same seed gives the same dropout masks.
        // Larger weights lift the gradients clear of float rounding in the loss.
        double Loss() => network.Loss(examples, rows, new Random(7));
        var random = new Random(3);
        foreach (float[] values in network.Parameters.Select(parameter => parameter.Values))
        {
            Array.ConvertAll(values, value => value + (0.3f * (float)random.Gaussian())).CopyTo(values, 0);
        }

        Loss();
        network.Backward(rows.Length);
        foreach (Parameter parameter in network.Parameters)
        {
            for (int i = 0; i < parameter.Values.Length; i++)
            {
                float value = parameter.Values[i];
                parameter.Values[i] = value + Step;
                double above = Loss();
                parameter.Values[i] = value - Step;
                double below = Loss();
                parameter.Values[i] = value;
                Assert.Equal(
                    (above - below) / (2 * Step),
                    parameter.Gradients[i],
                    2e-4 + (0.005 * Math.Abs(parameter.Gradients[i]))
                );
            }
        }
    }

    // Unit noise, with a 10 Hz rhythm of random phase in the channel of the window's class.
    private static Examples Rhythms(int count, int samples, int classes, int seed, double amplitude = 1.5)
    {
        var random = new Random(seed);
        int[] rows = [.. Enumerable.Range(0, count)];
        return new Examples(
            [.. rows.Select(row => Window(row % classes, random.NextDouble()))],
            [.. rows.Select(row => row % classes)],
            rows,
            classes
        );

        float[] Window(int label, double phase) =>
            [
                .. Enumerable
                    .Range(0, Channels * samples)
                    .Select(i =>
                        (float)(
                            random.Gaussian()
                            + (i / samples == label ? amplitude * double.SinPi(2 * (phase + (i * 10 / 128.0))) : 0)
                        )
                    ),
            ];
    }

    private sealed class StopOnProgress(CancellationTokenSource stop) : IProgress<double>
    {
        public void Report(double value) => stop.Cancel();
    }
}
