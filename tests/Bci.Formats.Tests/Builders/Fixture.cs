namespace Bci.Formats.Tests.Builders;

/// <summary>The files that Fixtures/make.py writes with other programs.</summary>
internal static class Fixture
{
    public static string PathOf(string name) =>
        TestEnvironment.Repository("tests", "Bci.Formats.Tests", "Fixtures", name);

    /// <summary>What they hold, in µV.</summary>
    public static float[] Channel(int channel) =>
        [.. Enumerable.Range(0, 120).Select(n => (float)(10 * Math.Sin(n / (channel + 1.0))))];
}
