using System.Text.RegularExpressions;
using Bci.Formats.Channels;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Csv;

/// <summary>
/// The columns of Neuroelectrics' .easy: the EEG in nV, perhaps three axes of acceleration and an extra input, the
/// marker, and Unix time in ms. The names and the rate are in an .info file beside it.
/// </summary>
internal static partial class EasyColumns
{
    private const double UsualRateHz = 500;
    private const int Axes = 3;

    public static (string[] Headings, double RateHz) Read(int columnCount, ReadContext context)
    {
        string info = "";
        if (Siblings.WithExtension(context.Path, ".info") is { } path)
        {
            context.Sources.Add(path);
            info = TextFile.ReadAll(path);
        }
        else
        {
            context.Warn(
                $"No .info file lies beside it, so its channels have no names, and {UsualRateHz} Hz is assumed."
            );
        }

        int values = columnCount - 2;
        List<string> names = [.. Channel().Matches(info).Select(match => match.Groups[1].Value.Trim())];
        if (names.Count == 0)
        {
            int usual = Array.Find([32, 20, 8], count => count <= values);
            names.AddRange(Enumerable.Range(1, usual).Select(number => $"Ch{number}"));
        }

        int others = values - names.Count;
        if (names.Count == 0 || others is not (0 or 1 or Axes or Axes + 1))
        {
            throw context.Refuse(
                $"its {columnCount} columns do not fit {names.Count} EEG channels. "
                    + "Keep the .info file of this recording beside it."
            );
        }

        string unit = Unit().Match(info).Groups[1].Value;
        string[] eeg = [.. names.Select(name => $"{name} [{(Units.MicrovoltsPer(unit) is null ? "nV" : unit)}]")];
        string[] motion = others >= Axes ? ["Accel X [mm/s²]", "Accel Y [mm/s²]", "Accel Z [mm/s²]"] : [];
        string[] extra = others % Axes == 1 ? ["AUX"] : [];
        double rateHz = Numbers.Finite(Rate().Match(info).Groups[1].Value) ?? UsualRateHz;
        return ([.. eeg, .. motion, .. extra, "marker", "time (ms)"], rateHz);
    }

    [GeneratedRegex(@"^[ \t]*Channel \d+:(.*)$", RegexOptions.Multiline)]
    private static partial Regex Channel();

    [GeneratedRegex(@"EEG units: *(\w+)")]
    private static partial Regex Unit();

    [GeneratedRegex(@"EEG sampling rate: *([\d.]+)")]
    private static partial Regex Rate();
}
