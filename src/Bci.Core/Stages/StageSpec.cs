using System.Text.Json.Serialization;
using Bci.Core.Signals;

namespace Bci.Core.Stages;

/// <summary>A signal stage as a model stores it. The names in this table are part of the model format.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(BandPassSpec), "band-pass")]
[JsonDerivedType(typeof(ChannelRepairSpec), "repair")]
[JsonDerivedType(typeof(CleanerSpec), "cleaner")]
[JsonDerivedType(typeof(OricaSpec), "orica")]
[JsonDerivedType(typeof(RecentreSpec), "recentre")]
[JsonDerivedType(typeof(SpatialFilterSpec), "spatial")]
[JsonDerivedType(typeof(StandardiserSpec), "standardise")]
internal abstract record StageSpec
{
    /// <exception cref="ArgumentException">The settings do not fit that many channels.</exception>
    public abstract SignalStage Create(int channels);
}

/// <summary>
/// Turns one hop of signal into another. It owns its state and its output, and allocates only when built.
/// </summary>
internal abstract class SignalStage(int outputChannels)
{
    public int OutputChannels => outputChannels;

    protected float[] Output { get; } = new float[Hop.Samples * outputChannels];

    /// <param name="hop">[<see cref="Hop.Samples"/>, channel].</param>
    /// <returns>[<see cref="Hop.Samples"/>, output channel], valid until the next call.</returns>
    public abstract ReadOnlySpan<float> Process(ReadOnlySpan<float> hop, SignalHealth health);

    /// <summary>After a break in time: forgets the recent signal and keeps what was learned.</summary>
    public virtual void Restart() { }

    public virtual double DelaySeconds(double frequencyHz) => 0;

    /// <summary>Settings that start from this stage's current state, or null if it does not adapt.</summary>
    public virtual StageSpec? Snapshot() => null;
}
