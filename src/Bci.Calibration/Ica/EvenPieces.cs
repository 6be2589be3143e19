namespace Bci.Calibration.Ica;

/// <summary>Chooses pieces of a long recording at even distances, and all of a short one.</summary>
internal sealed class EvenPieces
{
    // Long enough for the lags of SOBI and for the components' spectra.
    private const double PieceSeconds = 4;

    private readonly long _pieceSamples;
    private readonly long _wholePieces;
    private readonly long _keptPieces;
    private readonly bool _keepsAll;

    public EvenPieces(long samples, long mostSamples, double sampleRateHz)
    {
        _keepsAll = samples <= mostSamples;
        _pieceSamples = Math.Clamp((long)(PieceSeconds * sampleRateHz), 1, mostSamples);
        _wholePieces = samples / _pieceSamples;
        _keptPieces = mostSamples / _pieceSamples;
        KeptSamples = _keepsAll ? samples : _keptPieces * _pieceSamples;
    }

    public long KeptSamples { get; }

    public bool Contains(long sample)
    {
        if (_keepsAll)
        {
            return true;
        }

        long piece = sample / _pieceSamples;
        long dueBefore = piece * _keptPieces / _wholePieces;
        long dueAfter = (piece + 1) * _keptPieces / _wholePieces;
        return piece < _wholePieces && dueAfter > dueBefore;
    }
}
