using System.Numerics.Tensors;

namespace Bci.Calibration.Networks;

/// <summary>Batch normalisation (Ioffe and Szegedy 2015) of each map, with PyTorch's constants.</summary>
internal sealed class BatchNorm(int maps, int length) : Layer(maps * length)
{
    private const float Epsilon = 1e-5f;
    private const float Momentum = 0.1f;

    private readonly Parameter _gains = new([.. Enumerable.Repeat(1f, maps)]);
    private readonly Parameter _offsets = new(new float[maps]);
    private readonly float[] _runningMeans = new float[maps];
    private readonly float[] _runningVariances = [.. Enumerable.Repeat(1f, maps)];
    private readonly (float Mean, float Variance)[] _batch = new (float, float)[maps];

    public override IEnumerable<Parameter> Parameters => [_gains, _offsets];

    public override IEnumerable<float[]> State => [.. base.State, _runningMeans, _runningVariances];

    /// <summary>What a prediction does to one map: y = Scale·x + Shift.</summary>
    public (float Scale, float Shift) Folded(int map) => Affine(map, _runningMeans[map], _runningVariances[map]);

    public override void Forward(float[] input, float[] output, int batch, Random? training)
    {
        for (int map = 0; map < maps; map++)
        {
            (float scale, float shift) = training is null ? Folded(map) : Measure(input, batch, map);
            for (int example = 0; example < batch; example++)
            {
                Span<float> row = Row(output, example, map);
                TensorPrimitives.Multiply(Row(input, example, map), scale, row);
                TensorPrimitives.Add(row, shift, row);
            }
        }
    }

    // dx = γ/σ · (dy − mean(dy) − x̂·mean(dy·x̂)), with x̂ = (x − μ)/σ.
    public override void Backward(
        float[] input,
        float[] output,
        float[] outputGradient,
        float[]? inputGradient,
        int batch
    )
    {
        for (int map = 0; map < maps; map++)
        {
            double sum = 0;
            double moment = 0;
            double mean = _batch[map].Mean;
            double deviation = Math.Sqrt(_batch[map].Variance + Epsilon);
            for (int example = 0; example < batch; example++)
            {
                sum += TensorPrimitives.Sum(Row(outputGradient, example, map));
                moment += TensorPrimitives.Dot(Row(outputGradient, example, map), Row(input, example, map));
            }

            moment = (moment - (mean * sum)) / deviation;
            _gains.Gradients[map] += (float)moment;
            _offsets.Gradients[map] += (float)sum;
            double scale = _gains.Values[map] / deviation;
            double slope = -scale * moment / (deviation * batch * length);
            float constant = (float)((-scale * sum / (batch * length)) - (slope * mean));
            if (inputGradient is null)
            {
                continue;
            }

            for (int example = 0; example < batch; example++)
            {
                Span<float> row = Row(inputGradient, example, map);
                row.Fill(constant);
                TensorPrimitives.MultiplyAdd(Row(input, example, map), (float)slope, row, row);
                TensorPrimitives.MultiplyAdd(Row(outputGradient, example, map), (float)scale, row, row);
            }
        }
    }

    private (float Scale, float Shift) Measure(float[] input, int batch, int map)
    {
        double sum = 0;
        double squares = 0;
        double count = batch * length;
        for (int example = 0; example < batch; example++)
        {
            sum += TensorPrimitives.Sum(Row(input, example, map));
            squares += TensorPrimitives.SumOfSquares(Row(input, example, map));
        }

        float mean = (float)(sum / count);
        float variance = (float)Math.Max(0, (squares - (sum * sum / count)) / count);
        float unbiasedVariance = (float)(variance * count / Math.Max(1, count - 1));
        _batch[map] = (mean, variance);
        _runningMeans[map] += Momentum * (mean - _runningMeans[map]);
        _runningVariances[map] += Momentum * (unbiasedVariance - _runningVariances[map]);
        return Affine(map, mean, variance);
    }

    private (float Scale, float Shift) Affine(int map, float mean, float variance)
    {
        float scale = _gains.Values[map] / MathF.Sqrt(variance + Epsilon);
        return (scale, _offsets.Values[map] - (scale * mean));
    }

    private Span<float> Row(float[] values, int example, int map) =>
        values.AsSpan(((example * maps) + map) * length, length);
}
