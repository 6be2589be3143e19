namespace Bci.Runtime.Sources.Rda;

/// <summary>Cuts a TCP byte stream into RDA messages, and after damage finds the next one by its signature.</summary>
internal sealed class RdaFramer
{
    // Two seconds of 256 channels at 25 kHz; Recorder sends a few hundredths of a second at a time.
    private const int MaxMessageBytes = 64 << 20;

    // Fewer bytes of the signature could be the end of real samples.
    private const int LeastSignatureBytes = 4;

    private byte[] _buffer = new byte[1 << 16];
    private int _start,
        _end,
        _searched;
    private bool _lost;

    /// <summary>Whether part of a message, or of no message, is waiting.</summary>
    public bool IsInside => _end > _start;

    /// <summary>Whether no whole message has come since the last damage.</summary>
    public bool IsLost => _lost;

    /// <summary>Room for the next read, after which <see cref="Received"/> says how much came.</summary>
    public Span<byte> Space()
    {
        if (_start > 0)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
        }

        if (_end == _buffer.Length)
        {
            Array.Resize(ref _buffer, 2 * _buffer.Length);
        }

        return _buffer.AsSpan(_end);
    }

    public void Received(int bytes) => _end += bytes;

    /// <param name="body">Valid until the next call.</param>
    /// <param name="damage">Told once for each stretch of bytes that is thrown away.</param>
    public bool TryNext(out RdaType type, out ReadOnlySpan<byte> body, Action<string> damage)
    {
        ReadOnlySpan<byte> signature = RdaMessages.Signature;
        while (_buffer.AsSpan(_start.._end) is { Length: >= RdaMessages.HeaderBytes } waiting)
        {
            int size = RdaMessages.Int32(waiting, signature.Length);
            if (!waiting.StartsWith(signature))
            {
                Discard(
                    waiting.IndexOf(signature) is >= 0 and var next ? next : waiting.Length - signature.Length,
                    "bytes that are no RDA message",
                    damage
                );
            }
            else if (size is < RdaMessages.HeaderBytes or > MaxMessageBytes)
            {
                Discard(signature.Length, $"a message that claims a size of {(uint)size} bytes", damage);
            }
            else if (CutAt(waiting, size) is > 0 and var cut)
            {
                Discard(cut, "a message that was cut short", damage);
            }
            else if (waiting.Length < size)
            {
                break;
            }
            else
            {
                type = (RdaType)RdaMessages.Int32(waiting, signature.Length + 4);
                body = waiting[RdaMessages.HeaderBytes..size];
                (_start, _searched, _lost) = (_start + size, 0, false);
                return true;
            }
        }

        type = default;
        body = default;
        return false;
    }

    /// <summary>Where the next message begins inside this one, whose bytes would otherwise pass for samples; or -1.</summary>
    private int CutAt(ReadOnlySpan<byte> waiting, int size)
    {
        ReadOnlySpan<byte> signature = RdaMessages.Signature;
        int from = Math.Max(signature.Length, _searched - signature.Length);
        _searched = Math.Min(waiting.Length, size + signature.Length - 1);
        if (waiting[from.._searched].IndexOf(signature) is >= 0 and var found)
        {
            return from + found;
        }

        for (int length = LeastSignatureBytes; waiting.Length >= size && length < signature.Length; length++)
        {
            if (waiting[..size].EndsWith(signature[..length]))
            {
                return size - length;
            }
        }

        return -1;
    }

    private void Discard(int bytes, string what, Action<string> damage)
    {
        if (!_lost)
        {
            damage(what);
        }

        (_start, _searched, _lost) = (_start + bytes, 0, true);
    }
}
