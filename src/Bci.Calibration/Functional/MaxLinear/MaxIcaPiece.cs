namespace Bci.Calibration.Functional;

/// <param name="Weights">[channel].</param>
/// <param name="Course">[sample].</param>
/// <param name="WinningShare">
/// Of all values of all channels. A component that never wins is not determined by the data.
/// </param>
public sealed record MaxIcaComponent(
    IReadOnlyList<double> FrequenciesHz,
    IReadOnlyList<double> Weights,
    IReadOnlyList<double> Course,
    double WinningShare
);

/// <param name="Components">In the order that best matches the weights of the piece before.</param>
/// <param name="Fitted">[channel][sample].</param>
/// <param name="Explained">The share of the piece's variance, in sample.</param>
/// <param name="History">The best restart's loss after each generation.</param>
public sealed record MaxIcaPiece(
    int FirstSample,
    IReadOnlyList<MaxIcaComponent> Components,
    IReadOnlyList<double[]> Fitted,
    double RmsError,
    double Explained,
    IReadOnlyList<double> History,
    double Seconds,
    bool TimedOut
);
