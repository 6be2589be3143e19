using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Matlab;

/// <summary>Reads one phase of a day of the OpenBMI data set (Lee et al. 2019), which is a MATLAB file.</summary>
/// <remarks>
/// The structures EEG_MI_train and EEG_MI_test each hold x [sample, channel] in µV, the rate fs, the names chan, the
/// cues' samples t, their class numbers y_dec, and class, a table of number and name.
/// </remarks>
internal static class OpenBmiReader
{
    private const string Prefix = "EEG_MI_";

    public static bool Recognises(Dictionary<string, MatArray> variables) => Phases(variables).Length > 0;

    /// <param name="phase">"train" or "test"; null for the first.</param>
    public static RawRecording Read(Dictionary<string, MatArray> variables, string? phase, ReadContext context)
    {
        string[] phases = Phases(variables);
        string chosen = phase ?? phases[0];
        if (!phases.Contains(chosen))
        {
            throw context.Refuse($"it has no phase '{chosen}'. Choose {string.Join(" or ", phases)} with --stream.");
        }

        if (phase is null && phases.Length > 1)
        {
            context.Warn($"The phase '{chosen}' is read. Choose '{phases[1]}' with --stream.");
        }

        Dictionary<string, MatArray> fields = variables[Prefix + chosen].Structures().FirstOrDefault() ?? [];
        MatArray signal = Field("x");
        int count = context.RequireChannelCount(Field("chan").Count);
        string[] names = Field("chan").Labels();
        if (!signal.IsNumeric || names.Length != count || signal.Count == 0 || signal.Count / count != signal.Rows)
        {
            throw context.Refuse($"its field 'x' does not have a column for each of its {count} channels.");
        }

        AddCues(Field("t").Numbers() ?? [], Field("y_dec").Numbers() ?? [], Field("class"), context);
        RawChannel[] channels = [.. names.Select(name => new RawChannel(name, ChannelInfo.Microvolts))];
        double rateHz = context.RequireRate(Field("fs").Number() ?? 0);
        return new RawRecording("OpenBMI", rateHz, channels, signal.AsColumns(count)) { Used = FormatOptions.Stream };

        MatArray Field(string name) =>
            fields.GetValueOrDefault(name)
            ?? throw context.Refuse($"its structure '{Prefix}{chosen}' has no field '{name}'. Download it again.");
    }

    private static string[] Phases(Dictionary<string, MatArray> variables) =>
        Array.FindAll(["train", "test"], phase => variables.ContainsKey(Prefix + phase));

    private static void AddCues(double[] samples, double[] classes, MatArray table, ReadContext context)
    {
        if (samples.Length != classes.Length)
        {
            throw context.Refuse($"it has {samples.Length} cues, but {classes.Length} classes. Download it again.");
        }

        // The table is stored column after column: the numbers, then the names.
        string[] cells = table.Labels();
        int rows = cells.Length / 2;
        foreach ((double sample, double number) in samples.Zip(classes))
        {
            string code = Numbers.Format(number);
            int row = Array.IndexOf(cells, code, 0, rows);
            context.AddMarker(Numbers.Round(sample - 1), row < 0 ? code : cells[rows + row]);
        }
    }
}
