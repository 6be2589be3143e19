using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Xdf;

/// <summary>Steps through the samples of one stream, chunk by chunk.</summary>
internal sealed class XdfSamples(InputFile file, XdfStream stream)
{
    private readonly int _frameBytes = stream.ChannelCount * (stream.Format?.Bytes() ?? 0);
    private long _at;
    private long _end;
    private long _left;
    private long _values;

    /// <summary>On the sender's clock. An omitted stamp is one period after the last, also across chunks.</summary>
    public double Stamp { get; private set; }

    /// <summary>Whether a chunk held fewer whole samples than it states.</summary>
    public bool LostSamples { get; private set; }

    /// <summary>The stored values of the current sample of a numeric stream.</summary>
    public ReadOnlySpan<byte> Frame => file.View(_values, _frameBytes);

    public void Enter(XdfChunk chunk)
    {
        _at = chunk.Start;
        _end = chunk.End;
        LostSamples |= !XdfChunks.TryReadLength(file, ref _at, _end, out _left);
    }

    public bool MoveNext()
    {
        if (_left <= 0)
        {
            return false;
        }

        int stampBytes = _at < _end ? file.Number<byte>(_at) : -1;
        long stampAt = _at + 1;
        _values = stampAt + stampBytes;
        _at = stream.Format is null ? SkipStrings() : _values + _frameBytes;
        if (stampBytes is not (0 or 8) || _at > _end)
        {
            _left = 0;
            LostSamples = true;
            return false;
        }

        _left--;
        double period = stream.RateHz > 0 ? 1 / stream.RateHz : 0;
        Stamp = stampBytes > 0 ? file.Number<double>(stampAt) : Stamp + period;
        return true;
    }

    /// <summary>Each channel of the current sample as text.</summary>
    public string[] Texts()
    {
        string[] texts = new string[stream.ChannelCount];
        long at = _values;
        for (int c = 0; c < texts.Length; c++)
        {
            if (stream.Format is { } type)
            {
                double value = type.Value(Frame[(c * type.Bytes())..]);
                texts[c] =
                    type == SampleType.Float32
                        ? ((float)value).ToString(System.Globalization.CultureInfo.InvariantCulture)
                        : Numbers.Format(value);
                continue;
            }

            _ = XdfChunks.TryReadLength(file, ref at, _end, out long length);
            texts[c] = TextFile.Decode(file.View(at, (int)length));
            at += length;
        }

        return texts;
    }

    private long SkipStrings()
    {
        long at = _values;
        for (int c = 0; c < stream.ChannelCount; c++)
        {
            if (!XdfChunks.TryReadLength(file, ref at, _end, out long length) || length > Limits.HeaderBytes)
            {
                return long.MaxValue;
            }

            at += length;
        }

        return at;
    }
}
