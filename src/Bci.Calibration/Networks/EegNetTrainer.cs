using Bci.Calibration.Classifiers;
using Bci.Core;

namespace Bci.Calibration.Networks;

/// <summary>Trains an <see cref="EegNet"/> on standardised windows.</summary>
/// <param name="WindowSamples">The features of a window are [channel, sample].</param>
internal sealed record EegNetTrainer(EegNetShape Shape, EarlyStopping Training, int WindowSamples) : IClassifierTrainer
{
    /// <summary>The usual EEGNet-8,2.</summary>
    public static EegNetTrainer Usual(int windowSamples) =>
        new(
            new EegNetShape(TemporalFilters: 8, Depth: 2),
            new EarlyStopping(HeldBack: 0.2, Patience: 50, MaxEpochs: 300, WindowsPerTrial: 2),
            windowSamples
        );

    /// <summary>EEGNet-4,2 with the layers of Viana §4.7 and the early stopping of §5.3, which has no cap.</summary>
    public static EegNetTrainer Thesis(int windowSamples) =>
        new(
            new EegNetShape(TemporalFilters: 4, Depth: 2, EarlyDropout: true),
            new EarlyStopping(HeldBack: 0.3, Patience: 100, MaxEpochs: int.MaxValue),
            windowSamples
        );

    public ITrainedClassifier Fit(Examples examples, FitContext context)
    {
        if (WindowSamples < EegNet.LeastSamples)
        {
            throw new BadInputException(
                $"EEGNet needs a window of at least {EegNet.LeastSamples} samples at 128 Hz, "
                    + $"and this one has {WindowSamples}. Use a window of a second or more."
            );
        }

        int channels = examples.FeatureCount / WindowSamples;
        var net = new EegNet(Shape, channels, WindowSamples, examples.ClassCount, new Random(context.Seed));
        net.Epochs = Training.Run(net.Network, examples, context);
        return net;
    }
}
