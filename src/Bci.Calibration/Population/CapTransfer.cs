using System.Numerics;
using System.Numerics.Tensors;
using Bci.Core.Features;
using Bci.Core.Numerics;
using Bci.Core.Signals;

namespace Bci.Calibration.Population;

/// <summary>Carries a tangent vector from one set of electrodes to another: M becomes A·M·Aᵀ.</summary>
/// <remarks>
/// Recentring leaves each output near its electrode. So A hands each source electrode to the nearest target
/// electrodes, and weakens it with their distance. Between equal sets, A is close to the identity.
/// </remarks>
internal sealed class CapTransfer
{
    // On the unit sphere, where neighbouring 10-10 electrodes are 0.39 apart.
    private const double Reach = 0.45;

    // Target electrodes whose squared distances differ by less than about this share a source electrode.
    private const double TieSquaredDistance = 0.03;

    private const double SameSiteDistance = 0.1;

    private readonly int _sources;
    private readonly int _targets;

    // A, [target, source].
    private readonly double[] _map;

    /// <param name="mirrored">Swaps the source's left and right.</param>
    public CapTransfer(IReadOnlyList<string> source, IReadOnlyList<string> target, bool mirrored)
    {
        _sources = source.Count;
        _targets = target.Count;
        _map = new double[_targets * _sources];
        Vector3?[] positions = [.. target.Select(Montage.PositionOf)];
        int shared = 0;
        foreach ((int index, string name) in source.Index())
        {
            Vector3 site = Montage.PositionOf(name)!.Value;
            double distance = HandOver(index, mirrored ? site with { X = -site.X } : site, positions);
            shared += distance < SameSiteDistance ? 1 : 0;
        }

        Similarity = (double)shared / (_sources + _targets - shared);
        for (int row = 0; row < _targets; row++)
        {
            Span<double> weights = _map.AsSpan(row * _sources, _sources);
            TensorPrimitives.Divide(weights, Math.Max(1, TensorPrimitives.Norm<double>(weights)), weights);
        }
    }

    /// <summary>The sites that both sets have, as a share of those that either has.</summary>
    public double Similarity { get; }

    /// <summary>Adds factor times the carried features of one band to <paramref name="target"/>.</summary>
    public void AddTo(ReadOnlySpan<double> source, double factor, Span<double> target)
    {
        double[] matrix = new double[_sources * _sources];
        foreach ((int feature, (int row, int column)) in TangentSpec.Pairs(_sources).Index())
        {
            double entry = source[feature] / FeatureScale(row, column);
            matrix[(row * _sources) + column] = entry;
            matrix[(column * _sources) + row] = entry;
        }

        double[] half = new double[_targets * _sources];
        Kernels.Multiply<double>(_map, matrix, half, _targets, _sources, _sources);
        foreach ((int feature, (int row, int column)) in TangentSpec.Pairs(_targets).Index())
        {
            ReadOnlySpan<double> left = half.AsSpan(row * _sources, _sources);
            ReadOnlySpan<double> right = _map.AsSpan(column * _sources, _sources);
            target[feature] += factor * FeatureScale(row, column) * TensorPrimitives.Dot(left, right);
        }
    }

    private static double FeatureScale(int row, int column) => row == column ? 1 : Math.Sqrt(2);

    /// <summary>Fills one column of A.</summary>
    /// <returns>The distance to the nearest target electrode.</returns>
    private double HandOver(int source, Vector3 site, Vector3?[] targets)
    {
        const double Unplaced = 100;
        double[] squares = Array.ConvertAll(targets, at => at is null ? Unplaced : (at.Value - site).LengthSquared());
        double nearest = squares.Min();
        double[] shares = Array.ConvertAll(squares, square => Math.Exp((nearest - square) / TieSquaredDistance));
        double gain = Math.Exp(-nearest / (2 * Reach * Reach)) / TensorPrimitives.Norm<double>(shares);
        for (int target = 0; target < _targets; target++)
        {
            _map[(target * _sources) + source] = gain * shares[target];
        }

        return Math.Sqrt(nearest);
    }
}
