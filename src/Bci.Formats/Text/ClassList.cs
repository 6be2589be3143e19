using Bci.Core;

namespace Bci.Formats.Text;

/// <summary>Classes and their cue labels as text: <c>left=T1,right=T2</c>, or <c>left,right</c>.</summary>
internal static class ClassList
{
    public static ClassCue[] Parse(string text)
    {
        List<ClassCue> classes = [];
        foreach (string pair in text.Split(','))
        {
            string[] parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
            if (parts.Contains(""))
            {
                throw new BadInputException(
                    $"--classes '{text}' has an empty name or label. Write it as in --classes left=T1,right=T2."
                );
            }

            classes.Add(new ClassCue(parts[0], parts[^1]));
        }

        return [.. classes];
    }
}
