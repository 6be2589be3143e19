namespace Bci.Calibration.Fitting;

/// <summary>Reports the mean progress of equal parts that run at the same time.</summary>
internal sealed class SharedProgress(IProgress<double>? whole, int parts)
{
    private readonly double[] _done = new double[parts];

    public IProgress<double> Part(int index) =>
        new PartProgress(share =>
        {
            _done[index] = share;
            whole?.Report(_done.Average());
        });

    private sealed class PartProgress(Action<double> report) : IProgress<double>
    {
        public void Report(double value) => report(value);
    }
}
