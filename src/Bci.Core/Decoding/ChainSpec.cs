using Bci.Core.Features;
using Bci.Core.Stages;

namespace Bci.Core.Decoding;

/// <summary>
/// Everything between the front end and the classifier: stages in common, then branches whose features are joined.
/// </summary>
internal sealed record ChainSpec(
    double WindowSeconds,
    IReadOnlyList<StageSpec> Stages,
    IReadOnlyList<BranchSpec> Branches
);

/// <summary>One view of the signal, such as one band of a filter bank.</summary>
internal sealed record BranchSpec(IReadOnlyList<StageSpec> Stages, FeatureSpec Features);
