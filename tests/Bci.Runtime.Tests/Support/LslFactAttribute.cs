using System.Runtime.CompilerServices;
using Bci.Runtime.Lsl;

namespace Bci.Testing;

/// <summary>
/// A test that needs liblsl. Without it the test is skipped with the explanation, except in CI, where it fails.
/// </summary>
internal sealed class LslFactAttribute : FactAttribute
{
    public LslFactAttribute() => Skip = SkipReason;

    public static string? SkipReason => TestEnvironment.InCi ? null : LslLibrary.Problem;

    [ModuleInitializer]
    internal static void UseTheRepositorysCopy()
    {
        if (
            Environment.GetEnvironmentVariable(LslLibrary.Variable) is null
            && LslLibrary.FilesIn(TestEnvironment.Repository(".tools", "lsl")).FirstOrDefault() is { } file
        )
        {
            Environment.SetEnvironmentVariable(LslLibrary.Variable, file);
        }
    }
}

internal sealed class LslTheoryAttribute : TheoryAttribute
{
    public LslTheoryAttribute() => Skip = LslFactAttribute.SkipReason;
}
