namespace Bci.Calibration.Functional;

/// <summary>How functional ICA finds the subspace that it then rotates.</summary>
public enum SubspaceMethod
{
    /// <summary>The directions between pairs of curves, each pair counting the same.</summary>
    Kendall,

    /// <summary>PCA of the least outlying curves, refined by the minimum covariance determinant.</summary>
    Robpca,

    /// <summary>Ordinary functional PCA.</summary>
    Ffobi,

    /// <summary>Smoothed functional PCA: Vidal's bi-smoothed functional ICA.</summary>
    Pfica,
}

/// <param name="Splines">Null takes 200 a second, and at most one for two samples.</param>
/// <param name="Lambda">The roughness penalty of <see cref="SubspaceMethod.Pfica"/>, with time in seconds.</param>
/// <param name="Shrink">Gives <see cref="SubspaceMethod.Pfica"/> a shrinkage covariance.</param>
/// <param name="CleanShare">
/// The share h/n of the curves that <see cref="SubspaceMethod.Robpca"/> trusts.
/// It fails with more outliers than the rest.
/// </param>
public sealed record FunctionalIcaOptions(
    int Components,
    SubspaceMethod Method = SubspaceMethod.Kendall,
    int? Splines = null,
    double Lambda = 0,
    bool Shrink = false,
    double CleanShare = 0.75
);
