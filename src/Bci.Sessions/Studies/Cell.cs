namespace Bci.Sessions.Studies;

/// <summary>One calibration and its test: the unit that is run, stored and resumed.</summary>
/// <param name="Split">Counted from 1.</param>
internal sealed record Cell(
    DataSet DataSet,
    string Scheme,
    string Person,
    int Split,
    string Pipeline,
    int Seed,
    FilePart[] Calibrate,
    FilePart[] Test
)
{
    public override string ToString() =>
        $"{DataSet.Name}, {Scheme}, person {Person}, split {Split}, {Pipeline}, seed {Seed}";
}

/// <summary>The scores of a cell that has run.</summary>
/// <param name="Error">Why it failed; null if it did not.</param>
/// <param name="Epochs">How long an EEGNet was trained.</param>
internal sealed record CellResult(
    int Trials = 0,
    double Accuracy = 0,
    double Kappa = 0,
    double FitSeconds = 0,
    string? Error = null,
    int? Epochs = null
);

/// <summary>A cell and its stored result, which is null if the cell has not run.</summary>
internal sealed record CellOutcome(Cell Cell, CellResult? Result)
{
    public bool IsMissing => Result is null;

    public bool IsFailed => Result?.Error is not null;

    public bool IsDone => !IsMissing && !IsFailed;
}
