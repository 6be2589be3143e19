using System.Numerics.Tensors;
using Bci.Core.Signals;

namespace Bci.Runtime.Learning;

/// <summary>The size of a model's evidence in the last second, over its usual size.</summary>
/// <remarks>
/// A model with a rest gate is quiet at rest. What is learned from trials knows no rest, so it is faded too.
/// </remarks>
internal sealed class EvidenceStrength
{
    private const float RecentShare = 1f / Hop.PerSecond;
    private const int UsualHops = 60 * Hop.PerSecond;
    private const float Most = 1.5f;

    // In natural log units. It keeps the ratio at 1 for a model that says nothing.
    private const float LeastSize = 1e-3f;

    private float _recent;
    private float _usual;
    private int _hops;

    public float Next(ReadOnlySpan<float> logProbabilities)
    {
        float size = TensorPrimitives.Max(logProbabilities) - TensorPrimitives.Min(logProbabilities);
        if (float.IsFinite(size))
        {
            _hops = Math.Min(_hops + 1, UsualHops);
            _recent += RecentShare * (size - _recent);
            _usual += (size - _usual) / _hops;
        }

        return Math.Min(Most, (_recent + LeastSize) / (_usual + LeastSize));
    }
}
