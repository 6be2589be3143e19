using System.Numerics;

namespace Bci.Core.Signals;

/// <summary>
/// 10-05 electrode positions on a unit sphere whose equator is Fpz, T8, Oz, T7: x right, y nose, z up.
/// </summary>
internal static class Montage
{
    // Front to back, 11.25° apart on the midline and 9° apart on the equator.
    private static readonly string[] Rows =
    [
        "FP",
        "AFP",
        "AF",
        "AFF",
        "F",
        "FFC",
        "FC",
        "FCC",
        "C",
        "CCP",
        "CP",
        "CPP",
        "P",
        "PPO",
        "PO",
        "POO",
        "O",
    ];

    /// <summary>The position of the site that a channel names, or null if it names none.</summary>
    public static Vector3? PositionOf(string channelName)
    {
        string key = ChannelNames.Key(channelName);
        key = key switch
        {
            "M1" => "TP9",
            "M2" => "TP10",
            _ => key,
        };
        if (key is "IZ" or "NZ")
        {
            return FromAngles(112.5, key == "NZ" ? 90 : -90);
        }

        // A site is its row's letters, then Z for the midline or a number (odd on the left), then H for a half step.
        bool halfStep = key.EndsWith('H');
        string site = halfStep ? key[..^1] : key;
        string letters = site.EndsWith('Z') ? site[..^1] : site.TrimEnd("0123456789".ToCharArray());
        int row = Array.IndexOf(Rows, letters.Replace('T', 'C'));
        if (row < 0 || letters.Length == site.Length)
        {
            return null;
        }

        Vector3 midline = FromAngles(90 - (11.25 * row), 90);
        if (site.EndsWith('Z'))
        {
            return midline;
        }

        if (!int.TryParse(site.AsSpan(letters.Length), out int number) || number is < 1 or > 10)
        {
            return null;
        }

        double steps = ((number + 1) / 2) - (halfStep ? 0.5 : 0);
        Vector3 right = OnRightSide(row, steps, midline);
        return number % 2 == 0 ? right : right with { X = -right.X };
    }

    /// <summary>
    /// Brain Products' angles in degrees: theta from the vertex, negative on the left; phi from the right ear.
    /// </summary>
    public static Vector3 FromAngles(double thetaDegrees, double phiDegrees)
    {
        (double sinTheta, double cosTheta) = Math.SinCos(double.DegreesToRadians(thetaDegrees));
        (double sinPhi, double cosPhi) = Math.SinCos(double.DegreesToRadians(phiDegrees));
        return new Vector3((float)(sinTheta * cosPhi), (float)(sinTheta * sinPhi), (float)cosTheta);
    }

    /// <summary>The head seen from above, nose at +y, with the equator on the unit circle.</summary>
    public static Vector2 Flatten(Vector3 position)
    {
        var across = new Vector2(position.X, position.Y);
        float radius = MathF.Atan2(across.Length(), position.Z) / (MathF.PI / 2);
        return across.Length() < 1e-6f ? Vector2.Zero : Vector2.Normalize(across) * radius;
    }

    private static Vector3 OnRightSide(int row, double steps, Vector3 midline)
    {
        // The first and the last row lie on the equator.
        if (row == 0 || row == Rows.Length - 1)
        {
            double frontPhi = 90 - (18 * steps);
            return FromAngles(90, row == 0 ? frontPhi : -frontPhi);
        }

        double phi = 72 - (9 * row);
        if (steps >= 4)
        {
            return FromAngles(90 + (22.5 * (steps - 4)), phi);
        }

        // A row is the circle through its midline site and its two equator sites, cut into four steps a side.
        Vector3 edge = FromAngles(90, phi);
        Vector3 axis = Vector3.Normalize(Vector3.Cross(Vector3.UnitX, edge - midline));
        Vector3 centre = axis * Vector3.Dot(axis, midline);
        Vector3 up = midline - centre;
        float angle = MathF.Acos(Vector3.Dot(up, edge - centre) / up.LengthSquared()) * (float)steps / 4;
        return centre + (up * MathF.Cos(angle)) + (Vector3.UnitX * up.Length() * MathF.Sin(angle));
    }
}
