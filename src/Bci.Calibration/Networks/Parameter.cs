using System.Numerics.Tensors;

namespace Bci.Calibration.Networks;

/// <summary>A trained tensor with its gradient and Adam's running moments (Kingma and Ba 2015).</summary>
internal sealed class Parameter(float[] values)
{
    private const float MeanDecay = 0.9f;
    private const float PowerDecay = 0.999f;
    private const float Epsilon = 1e-8f;

    // Far below ε², so it changes no step, but a dead unit's moments never decay into slow denormals.
    private const float Floor = 1e-18f;

    private readonly float[] _mean = new float[values.Length];
    private readonly float[] _power = new float[values.Length];
    private int _steps;

    public float[] Values => values;

    public float[] Gradients { get; } = new float[values.Length];

    /// <summary>After each step, every row of this length is shrunk to at most this norm.</summary>
    public (int RowLength, float Norm)? MaxNorm { get; init; }

    /// <summary>Glorot's uniform start.</summary>
    public static float[] Uniform(int count, int fanIn, int fanOut, Random random)
    {
        float limit = MathF.Sqrt(6f / (fanIn + fanOut));
        return [.. Enumerable.Range(0, count).Select(_ => limit * ((2 * random.NextSingle()) - 1))];
    }

    /// <summary>Moves against the gradient, then clears it.</summary>
    public void Step(float rate)
    {
        _steps++;
        Span<float> work = Gradients;
        TensorPrimitives.Add(work, Floor, work);
        TensorPrimitives.Lerp(work, _mean, MeanDecay, _mean);
        TensorPrimitives.Multiply(work, work, work);
        TensorPrimitives.Lerp(work, _power, PowerDecay, _power);

        float powerBias = MathF.Sqrt(1 - MathF.Pow(PowerDecay, _steps));
        TensorPrimitives.Sqrt(_power, work);
        TensorPrimitives.Add(work, Epsilon * powerBias, work);
        TensorPrimitives.Divide(_mean, work, work);
        TensorPrimitives.MultiplyAdd(work, -rate * powerBias / (1 - MathF.Pow(MeanDecay, _steps)), values, values);
        work.Clear();
        Constrain();
    }

    public void Constrain()
    {
        if (MaxNorm is not var (rowLength, limit))
        {
            return;
        }

        for (int start = 0; start < values.Length; start += rowLength)
        {
            Span<float> row = values.AsSpan(start, rowLength);
            TensorPrimitives.Multiply(row, Math.Min(1, limit / TensorPrimitives.Norm(row)), row);
        }
    }
}
