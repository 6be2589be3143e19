using System.Text.RegularExpressions;
using Bci.Formats.Channels;
using Bci.Formats.Text;

namespace Bci.Formats.Streams;

/// <summary>Says which values of one marker stream are events, and what their labels are, live or in a file.</summary>
internal sealed partial class MarkerFilter
{
    // A connector that forgets the last code between chunks sends a pulse again with the next one.
    private const double SamePulseSeconds = 0.25;

    // Seconds since 1970 are above this, and no code is.
    private const double LeastUnixSeconds = 1e9;
    private const double SameClockSeconds = 2;

    private readonly bool _isText;
    private readonly bool _restsAtZero;
    private readonly double _heldSeconds;
    private readonly bool[] _isClock;
    private string[] _previous = [];
    private double _previousStamp;

    public MarkerFilter(StreamHeader stream)
    {
        // A numeric stream that really is regular holds each code for a while, and 0 or -1 in between.
        bool isRegular = !stream.IsText && stream.RateHz > 0;
        _isText = stream.IsText;
        _restsAtZero = isRegular || stream.IsPulses;
        _heldSeconds = _restsAtZero ? SamePulseSeconds : double.NegativeInfinity;
        _isClock = Array.ConvertAll(stream.ListedChannels(), NamesClock);
    }

    /// <summary>Call it for every sample, in order.</summary>
    /// <param name="texts">[channel]. It is kept until the next call.</param>
    public List<string> LabelsOf(string[] texts, double stamp)
    {
        bool follows = Math.Abs(stamp - _previousStamp) < _heldSeconds;
        List<string> labels = [];
        foreach ((int channel, string text) in texts.Index())
        {
            bool isHeld = follows && text == _previous.ElementAtOrDefault(channel);
            bool isClock = texts.Length > 1 && (_isClock.ElementAtOrDefault(channel) || ReadsAsClock(text, stamp));
            string label = LabelOf(text);
            bool isIdle = label.Length == 0 || (_restsAtZero && label is "0" or "-1" or "NaN" or "nan");
            if (!isHeld && !isClock && !isIdle)
            {
                labels.Add(label);
            }
        }

        _previous = texts;
        _previousStamp = stamp;
        return labels;
    }

    private static bool NamesClock(StatedChannel channel) =>
        channel.Name.Contains("time", StringComparison.OrdinalIgnoreCase)
        || channel.Name.Contains("stamp", StringComparison.OrdinalIgnoreCase);

    private static bool ReadsAsClock(string text, double stamp) =>
        Numbers.Finite(text) is { } value
        && (value > LeastUnixSeconds || (!double.IsInteger(value) && Math.Abs(value - stamp) < SameClockSeconds));

    /// <summary>The BrainVision RDA connector numbers its markers: "mk7=S  1".</summary>
    [GeneratedRegex(@"^mk\d+=")]
    private static partial Regex RdaNumber();

    private string LabelOf(string text)
    {
        if (_isText)
        {
            return RdaNumber().Replace(text, "");
        }

        return Numbers.Finite(text) is { } number ? Numbers.Format(number) : text;
    }
}
