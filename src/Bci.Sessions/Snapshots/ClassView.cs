using System.Numerics;
using Bci.Sessions.Protocols;

namespace Bci.Sessions.Snapshots;

/// <param name="Direction">Where the class lies on the screen, with y up; zero for rest.</param>
internal sealed record ClassView(string Name, Vector2 Direction)
{
    private static readonly (Vector2 Direction, string[] Words)[] Named =
    [
        (-Vector2.UnitX, ["left"]),
        (Vector2.UnitX, ["right"]),
        (-Vector2.UnitY, ["feet", "foot", "down"]),
        (Vector2.UnitY, ["tongue", "hands", "fists", "up"]),
    ];

    public bool IsRest => Direction == Vector2.Zero;

    /// <summary>A class whose name says where it lies goes there. The others take the places that are left.</summary>
    public static ClassView[] Arrange(IReadOnlyList<CuedClass> classes)
    {
        var directions = new Vector2?[classes.Count];
        for (int k = 0; k < classes.Count; k++)
        {
            Vector2? wanted = classes[k].IsRest ? Vector2.Zero : DirectionOf(classes[k].Name);
            bool isFree = wanted == Vector2.Zero || !directions.Contains(wanted);
            directions[k] = isFree ? wanted : null;
        }

        var free = new Queue<Vector2>(
            Places(classes.Count(cued => !cued.IsRest)).Where(place => !directions.Contains(place))
        );
        return [.. classes.Select((cued, k) => new ClassView(cued.Name, directions[k] ?? free.Dequeue()))];
    }

    private static Vector2? DirectionOf(string name)
    {
        foreach ((Vector2 direction, string[] words) in Named)
        {
            if (words.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase)))
            {
                return direction;
            }
        }

        return null;
    }

    /// <summary>The four sides first, and then places between them. A single class goes up.</summary>
    private static IEnumerable<Vector2> Places(int count)
    {
        if (count == 1)
        {
            yield return Vector2.UnitY;
        }

        foreach ((Vector2 direction, _) in Named)
        {
            yield return direction;
        }

        int[] degrees = count <= 8 ? [45, 135, 225, 315] : [30, 60, 120, 150, 210, 240, 300, 330];
        foreach (int angle in degrees)
        {
            (float sin, float cos) = float.SinCosPi(angle / 180f);
            yield return new Vector2(cos, sin);
        }
    }
}
