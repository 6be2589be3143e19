using System.Numerics.Tensors;

namespace Bci.Calibration.Networks;

/// <summary>A trained tensor with its gradient and Adam's running moments (Kingma and Ba 2015).</summary>
internal sealed class Parameter(float[] values)
{
    private const float Beta1 = 0.9f;
    private const float Beta2 = 0.999f;
    private const float Epsilon = 1e-8f;

    // Far below ε², so it changes no step, but a dead unit's moments never decay into slow denormals.
    private const float Floor = 1e-18f;

    private readonly float[] _firstMoment = new float[values.Length];
    private readonly float[] _secondMoment = new float[values.Length];
    private int _steps;

    public float[] Values => values;

    public float[] Gradients { get; } = new float[values.Length];

    /// <summary>After each step, every row of this length is shrunk to at most this norm.</summary>
    public (int RowLength, float Norm)? MaxNorm { get; init; }

    /// <summary>Glorot's uniform initialisation.</summary>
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
        TensorPrimitives.Lerp(work, _firstMoment, Beta1, _firstMoment);
        TensorPrimitives.Multiply(work, work, work);
        TensorPrimitives.Lerp(work, _secondMoment, Beta2, _secondMoment);

        float firstCorrection = 1 - MathF.Pow(Beta1, _steps);
        float secondCorrection = MathF.Sqrt(1 - MathF.Pow(Beta2, _steps));
        TensorPrimitives.Sqrt(_secondMoment, work);
        TensorPrimitives.Add(work, Epsilon * secondCorrection, work);
        TensorPrimitives.Divide(_firstMoment, work, work);
        TensorPrimitives.MultiplyAdd(work, -rate * secondCorrection / firstCorrection, values, values);
        work.Clear();
        Constrain();
    }

    public void Constrain()
    {
        if (MaxNorm is null)
        {
            return;
        }

        (int rowLength, float limit) = MaxNorm.Value;
        for (int start = 0; start < values.Length; start += rowLength)
        {
            Span<float> row = values.AsSpan(start, rowLength);
            TensorPrimitives.Multiply(row, Math.Min(1, limit / TensorPrimitives.Norm(row)), row);
        }
    }
}
