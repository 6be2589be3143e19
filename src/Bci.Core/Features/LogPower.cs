using System.Numerics.Tensors;

namespace Bci.Core.Features;

internal static class LogPower
{
    // Keeps the logarithm of a flat channel finite.
    private const float Floor = 1e-30f;

    /// <summary>Replaces each power by its natural logarithm.</summary>
    public static void Apply(Span<float> powers)
    {
        TensorPrimitives.Add(powers, Floor, powers);
        TensorPrimitives.Log<float>(powers, powers);
    }
}
