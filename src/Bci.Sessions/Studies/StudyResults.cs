using System.Text;
using Bci.Formats.Text;

namespace Bci.Sessions.Studies;

/// <summary>The pipelines of one scheme of one data set, best first.</summary>
internal sealed record SchemeRanking(string DataSet, string Scheme, Standing[] Ranked);

/// <summary>What is stored so far for the cells of a study, or of a shard of it.</summary>
internal sealed class StudyResults(Study study, CellOutcome[] cells)
{
    private const string CsvHeader =
        "data_set,scheme,person,split,pipeline,seed,status,trials,accuracy,kappa,fit_seconds,error";

    public Study Study => study;

    public IReadOnlyList<CellOutcome> Cells => cells;

    public IReadOnlyList<CellOutcome> Failures { get; } = [.. cells.Where(outcome => outcome.IsFailed)];

    public int DoneCount => cells.Count(outcome => outcome.IsDone);

    public int MissingCount => cells.Count(outcome => outcome.IsMissing);

    public IEnumerable<SchemeRanking> Rankings()
    {
        foreach (var scheme in cells.GroupBy(outcome => (outcome.Cell.DataSet.Name, outcome.Cell.Scheme)))
        {
            Standing[] standings = Comparison.Standings(scheme, cell => cell.Pipeline);
            yield return new SchemeRanking(scheme.Key.Name, scheme.Key.Scheme, Comparison.Ranked(standings));
        }
    }

    /// <summary>Tidy CSV: one cell a row. The column of epochs is there only if a network was trained.</summary>
    public string ToCsv()
    {
        bool hasEpochs = cells.Any(outcome => outcome.Result?.Epochs is not null);
        var csv = new StringBuilder(CsvHeader).Append(hasEpochs ? ",epochs\n" : "\n");
        foreach ((Cell cell, CellResult? result) in cells)
        {
            string group = CsvText.Row(cell.DataSet.Name, cell.Scheme, cell.Person);
            string setting = $"{cell.Split},{CsvText.Cell(cell.Pipeline)},{cell.Seed}";
            csv.AppendJoin(',', group, setting, ResultColumns(result));
            csv.Append(hasEpochs ? $",{result?.Epochs}\n" : "\n");
        }

        return csv.ToString();
    }

    private static string ResultColumns(CellResult? result) =>
        result switch
        {
            null => "missing,,,,,",
            { Error: { } error } => $"failed,,,,,{CsvText.Cell(error)}",
            _ => $"done,{result.Trials},{result.Accuracy:0.######},{result.Kappa:0.######},{result.FitSeconds:0.###},",
        };
}
