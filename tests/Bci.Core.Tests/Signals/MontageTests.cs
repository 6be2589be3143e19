using System.Numerics;
using Bci.Core.Signals;

namespace Bci.Core.Tests.Signals;

public class MontageTests
{
    // The angles are Brain Products' own, rounded to whole degrees.
    [Theory]
    [InlineData("C3", -45, 0), InlineData("Fp1", -90, -72), InlineData("F3", -60, -51), InlineData("FC1", -31, -46)]
    [
        InlineData("Fc5.", -69, -21),
        InlineData("T4", 90, 0),
        InlineData("EEG P4-Ref", 60, -51),
        InlineData("Oz", 90, -90),
        InlineData("O2", 90, -72)
    ]
    public void PositionOf_KnownSite_MatchesTheVendorsAngles(string name, double theta, double phi) =>
        Assert.InRange(Vector3.Distance(Montage.FromAngles(theta, phi), Montage.PositionOf(name)!.Value), 0, 0.02);

    [Theory]
    [InlineData("ECG"), InlineData("C"), InlineData("C32"), InlineData("7"), InlineData(""), InlineData("F3-C3")]
    public void PositionOf_NoSite_IsNull(string name) => Assert.Null(Montage.PositionOf(name));
}
