using Bci.Core;

namespace Bci.Sessions.Studies;

/// <summary>One of several equal shares of a study's cells, for one job of a cluster.</summary>
/// <param name="Number">Counted from 1.</param>
internal sealed record Shard(int Number, int Count)
{
    public static Shard Whole { get; } = new(1, 1);

    public static Shard Parse(string text)
    {
        string[] parts = text.Split('/');
        if (
            parts.Length == 2
            && int.TryParse(parts[0], out int number)
            && int.TryParse(parts[1], out int count)
            && number >= 1
            && number <= count
        )
        {
            return new Shard(number, count);
        }

        throw new BadInputException($"--shard '{text}' is not a share. Write it as in --shard 2/8, counting from 1.");
    }

    public Cell[] Select(Cell[] cells) => [.. cells.Where((_, index) => index % Count == Number - 1)];
}
