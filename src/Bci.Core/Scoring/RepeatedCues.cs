namespace Bci.Core.Scoring;

/// <summary>
/// Finds a cue that comes again within its own trial, as when a program marks both arrow and imagery.
/// </summary>
internal sealed class RepeatedCues(double sampleRateHz)
{
    private readonly long _trialSamples = (long)(Trial.EndSeconds * sampleRateHz);
    private Trial? _open;

    /// <summary>Call it for every marker, in order.</summary>
    /// <param name="classIndex">The class that the marker cues, or -1.</param>
    /// <param name="isRest">Whether it is the recording's own marker of rest.</param>
    public bool IsRepeat(Marker marker, int classIndex, bool isRest)
    {
        if (classIndex < 0)
        {
            bool endsTrial = marker.Label is MarkerLabels.Rest or MarkerLabels.Target or Marker.VoidLabel;
            _open = isRest || endsTrial || marker.IsGap ? null : _open;
            return false;
        }

        bool isRepeat = _open?.Label == classIndex && Math.Abs(marker.Sample - _open.Sample) < _trialSamples;
        _open = isRepeat ? _open : new Trial(marker.Sample, classIndex);
        return isRepeat;
    }
}
