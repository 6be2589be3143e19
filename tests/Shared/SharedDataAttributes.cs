namespace Bci.Testing;

/// <summary>
/// A test on the public recordings. It is skipped where they are absent, except in CI, where it fails.
/// </summary>
internal sealed class SharedDataFactAttribute : FactAttribute
{
    public SharedDataFactAttribute() => Skip = SkipReason;

    public static string? SkipReason =>
        TestEnvironment.InCi || Directory.Exists(TestEnvironment.Shared("data"))
            ? null
            : "The public recordings are not in ../shared/data; set BCI_SHARED to the folder that holds data/.";
}

internal sealed class SharedDataTheoryAttribute : TheoryAttribute
{
    public SharedDataTheoryAttribute() => Skip = SharedDataFactAttribute.SkipReason;
}
