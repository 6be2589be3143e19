using Bci.Calibration.Classifiers;
using Bci.Core;
using Bci.Core.Numerics;

namespace Bci.Calibration.Networks;

/// <summary>Layers in a row, ending in a softmax and trained on its cross-entropy. One thread at a time.</summary>
internal sealed class Network : IClassifier
{
    public const int MaxBatch = 64;

    private readonly Layer[] _layers;
    private readonly float[][] _values;
    private readonly float[][] _gradients;
    private readonly int _classCount;

    public Network(int inputs, params Layer[] layers)
    {
        _layers = layers;
        _classCount = layers[^1].Outputs;
        _values = [new float[MaxBatch * inputs], .. layers.Select(layer => new float[MaxBatch * layer.Outputs])];
        _gradients = [.. layers.Select(layer => new float[MaxBatch * layer.Outputs])];
        Parameters = [.. layers.SelectMany(layer => layer.Parameters)];
        State = [.. layers.SelectMany(layer => layer.State)];
        foreach (Parameter parameter in Parameters)
        {
            parameter.Constrain();
        }
    }

    public Parameter[] Parameters { get; }

    public float[][] State { get; }

    public void Predict(ReadOnlySpan<float> features, Span<float> probabilities)
    {
        features.CopyTo(_values[0]);
        Forward(1, training: null);
        Softmax.Apply<float>(_values[^1].AsSpan(0, _classCount), probabilities);
    }

    /// <summary>The mean cross-entropy of up to <see cref="MaxBatch"/> rows.</summary>
    /// <param name="training">The source of dropout; null for a prediction, which also uses running statistics.</param>
    public double Loss(Examples examples, ReadOnlySpan<int> rows, Random? training)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            examples.Features[rows[i]].CopyTo(_values[0], i * examples.FeatureCount);
        }

        Forward(rows.Length, training);
        double loss = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            int label = examples.Labels[rows[i]];
            Span<float> scores = _values[^1].AsSpan(i * _classCount, _classCount);
            Span<float> errors = _gradients[^1].AsSpan(i * _classCount, _classCount);
            float weight = examples.Weights?[rows[i]] ?? 1;
            loss += weight * (Softmax.ApplyWithLogSumExp<float>(scores, errors) - scores[label]);
            for (int k = 0; k < errors.Length; k++)
            {
                errors[k] = weight * (errors[k] - (k == label ? 1 : 0)) / rows.Length;
            }
        }

        return loss / rows.Length;
    }

    /// <summary>Adds the gradient of the last training <see cref="Loss"/> to every parameter's.</summary>
    public void Backward(int batch)
    {
        for (int i = _layers.Length - 1; i >= 0; i--)
        {
            float[]? inputGradient = i > 0 ? _gradients[i - 1] : null;
            _layers[i].Backward(_values[i], _values[i + 1], _gradients[i], inputGradient, batch);
        }
    }

    /// <summary>One step of Adam on each batch of <paramref name="rows"/>, in order.</summary>
    public void Train(Examples examples, ReadOnlySpan<int> rows, int batch, float rate, Random random)
    {
        for (int first = 0; first < rows.Length; first += batch)
        {
            int count = Math.Min(batch, rows.Length - first);
            Loss(examples, rows.Slice(first, count), random);
            Backward(count);
            foreach (Parameter parameter in Parameters)
            {
                parameter.Step(rate);
            }
        }
    }

    private void Forward(int batch, Random? training)
    {
        for (int i = 0; i < _layers.Length; i++)
        {
            _layers[i].Forward(_values[i], _values[i + 1], batch, training);
        }
    }
}
