using Bci.Core;

namespace Bci.Formats.Tests;

/// <summary>A test with a folder of its own.</summary>
public abstract class FileTests : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static string Refusal(string path, ReadOptions? options = null) =>
        Assert.Throws<BadInputException>(() => Loaded.From(path, options)).Message;

    private protected static void AssertClose(
        IEnumerable<float> expected,
        IEnumerable<float> actual,
        double tolerance
    ) => Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= tolerance || (float.IsNaN(a) && float.IsNaN(b)));

    private protected static float[] Ramp(int count, int start = 0) =>
        [.. Enumerable.Range(start, count).Select(n => (float)n)];

    private protected string Save(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder.File(name))!);
        File.WriteAllBytes(Folder.File(name), bytes);
        return Folder.File(name);
    }

    private protected string Save(string name, string text) => Save(name, System.Text.Encoding.UTF8.GetBytes(text));
}
