using System.Text.Json.Serialization;
using Bci.Core.Signals;

namespace Bci.Core.Features;

/// <summary>A feature extractor as a model stores it. The names in this table are part of the model format.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(BandPowerSpec), "band-power")]
[JsonDerivedType(typeof(LogVarianceSpec), "log-variance")]
[JsonDerivedType(typeof(RawWindowSpec), "window")]
[JsonDerivedType(typeof(RiemannDistanceSpec), "riemann-distance")]
[JsonDerivedType(typeof(SpectrumSpec), "spectrum")]
[JsonDerivedType(typeof(TangentSpec), "tangent")]
internal abstract record FeatureSpec
{
    /// <exception cref="ArgumentException">The settings do not fit that many channels or that window.</exception>
    public abstract FeatureExtractor Create(int channels, int windowHops);

    /// <summary>The newest part of the window that carries half of its weight, as a share of the window.</summary>
    public virtual double MedianAge() => 0.5;
}

/// <summary>
/// Describes the newest window of a signal. It keeps nothing older than that, and allocates only when built.
/// </summary>
internal abstract class FeatureExtractor(int count)
{
    public int Count => count;

    /// <param name="hop">[<see cref="Hop.Samples"/>, channel].</param>
    public abstract void Push(ReadOnlySpan<float> hop);

    /// <summary>
    /// Must not change what later calls give, because calibration asks only for the windows that it needs.
    /// </summary>
    public abstract void Compute(Span<float> features);
}
