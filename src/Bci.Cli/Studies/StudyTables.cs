using Bci.Calibration.Studies;
using Bci.Formats.Text;

namespace Bci.Cli.Studies;

/// <summary>A study's results as tidy CSV: one observation a row.</summary>
internal static class StudyTables
{
    public static string Status(CellResult? result) =>
        result is null ? "missing"
        : result.Error is null ? "done"
        : "failed";

    public static string Results(IEnumerable<(Cell Cell, CellResult? Result)> cells) =>
        "data_set,scheme,person,split,pipeline,seed,status,trials,accuracy,kappa,fit_seconds,error\n"
        + string.Concat(
            cells.Select(entry =>
            {
                (Cell cell, CellResult? result) = entry;
                string figures = result is { Error: null }
                    ? $"{result.Trials},{result.Accuracy:0.######},{result.Kappa:0.######},{result.FitSeconds:0.###}"
                    : ",,,";
                return $"{CsvText.Row(cell.DataSet.Name, cell.Scheme, cell.Person)},{cell.Split},{CsvText.Cell(cell.Pipeline)},{cell.Seed},{Status(result)},{figures},{CsvText.Cell(result?.Error ?? "")}\n";
            })
        );
}
