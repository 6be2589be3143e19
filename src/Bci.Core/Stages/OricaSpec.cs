using Bci.Core.Numerics;

namespace Bci.Core.Stages;

/// <summary>Online recursive ICA, y = W·M·x, with RLS whitening M and an orthogonal rotation W.</summary>
/// <param name="MemorySeconds">The forgetting factor never falls below one over this many seconds of samples.</param>
/// <param name="SubGaussianSources">
/// The first sources are taken to be sub-Gaussian, such as mains; the rest super-Gaussian.
/// </param>
/// <param name="Whitening">
/// Mᵀ to start from, [channel, component]. Null starts cold, on input of any scale but without offsets.
/// </param>
/// <param name="Rotation">Wᵀ to start from; null for the identity.</param>
internal sealed record OricaSpec(
    double MemorySeconds = 60,
    int SubGaussianSources = 0,
    float[]? Whitening = null,
    float[]? Rotation = null
) : StageSpec
{
    /// <summary>Starts warm behind a spatial filter that already gives independent sources of unit variance.</summary>
    public static OricaSpec Warm(int sources, double memorySeconds = 60, int subGaussianSources = 0) =>
        new(memorySeconds, subGaussianSources, Kernels.Identity<float>(sources));

    public override SignalStage Create(int channels) => new Orica(this, channels);
}
