namespace Bci.Formats.Text;

/// <summary>Keeps a file's own text short inside a message.</summary>
internal static class Phrases
{
    public static string Some(IEnumerable<string> items, int most = 8)
    {
        string[] all = [.. items];
        return string.Join(", ", all.Take(most).Select(item => Short(item, 120)))
            + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    public static string Short(ReadOnlySpan<char> text, int most = 40) =>
        text.Length <= most ? text.ToString() : $"{text[..most]}…";

    /// <summary>The candidate that takes the fewest edits to reach, whatever the letter case.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates) =>
        candidates.MinBy(candidate => EditDistance(Short(word, 100).ToUpperInvariant(), candidate.ToUpperInvariant()));

    private static int EditDistance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0];
            row[0]++;
            for (int j = 1; j <= to.Length; j++)
            {
                int replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
                int insertedOrDeleted = Math.Min(row[j], row[j - 1]) + 1;
                diagonal = row[j];
                row[j] = Math.Min(replaced, insertedOrDeleted);
            }
        }

        return row[^1];
    }
}
