using System.Text.Json.Serialization;
using Bci.Core.Decoding;

namespace Bci.Core.Features;

/// <summary>A feature extractor as a model stores it. The names in this table are part of the model format.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(BandPowerSpec), "band-power")]
[JsonDerivedType(typeof(RawWindowSpec), "window")]
internal abstract record FeatureSpec
{
    /// <exception cref="ArgumentException">The settings do not fit that many channels or that window.</exception>
    public abstract FeatureExtractor Create(int channels, int windowHops);
}

/// <summary>Describes the newest window of a signal. It allocates only when built.</summary>
internal abstract class FeatureExtractor(int count)
{
    public int Count => count;

    /// <param name="hop">[<see cref="Hop.Samples"/>, channel].</param>
    public abstract void Push(ReadOnlySpan<float> hop, SignalHealth health);

    /// <summary>Must not change what later calls give, because calibration asks only for the windows that it needs.</summary>
    public abstract void Compute(Span<float> features);

    /// <summary>After a break in time: forgets the recent signal and keeps what was learned.</summary>
    public virtual void Restart()
    {
    }

    /// <summary>Settings that start where this extractor now stands, or null if it does not adapt.</summary>
    public virtual FeatureSpec? Snapshot() => null;
}
