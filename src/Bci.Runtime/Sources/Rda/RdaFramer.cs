namespace Bci.Runtime.Sources.Rda;

/// <summary>Cuts a TCP byte stream into RDA messages, and after damage finds the next one by its signature.</summary>
internal sealed class RdaFramer
{
    // Two seconds of 256 channels at 25 kHz; Recorder sends a few hundredths of a second at a time.
    private const int MaxMessageBytes = 64 << 20;

    // Fewer bytes of the signature could be the end of real samples.
    private const int LeastSignatureBytes = 4;

    private byte[] _buffer = new byte[1 << 16];
    private int _start;
    private int _end;

    // How many bytes of the waiting message have been searched for a signature.
    private int _searched;

    /// <summary>Whether part of a message, or of no message, is waiting.</summary>
    public bool HasPartialMessage => _end > _start;

    /// <summary>Whether no whole message has come since the last damage.</summary>
    public bool IsOutOfSync { get; private set; }

    /// <summary>Room for the next read, after which <see cref="Received"/> says how much came.</summary>
    public Span<byte> Space()
    {
        if (_start > 0)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            _end -= _start;
            _start = 0;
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
        while (_end - _start >= RdaMessages.HeaderBytes)
        {
            ReadOnlySpan<byte> waiting = _buffer.AsSpan(_start.._end);
            if (!waiting.StartsWith(signature))
            {
                // The last bytes are kept, since a signature may begin in them.
                int next = waiting.IndexOf(signature);
                Discard(next >= 0 ? next : waiting.Length - signature.Length, "bytes that are no RDA message", damage);
                continue;
            }

            int size = RdaMessages.Int32(waiting, signature.Length);
            if (size is < RdaMessages.HeaderBytes or > MaxMessageBytes)
            {
                Discard(signature.Length, $"a message that claims a size of {(uint)size} bytes", damage);
                continue;
            }

            int cut = CutAt(waiting, size);
            if (cut > 0)
            {
                Discard(cut, "a message that was cut short", damage);
                continue;
            }

            if (waiting.Length < size)
            {
                break;
            }

            type = (RdaType)RdaMessages.Int32(waiting, signature.Length + sizeof(int));
            body = waiting[RdaMessages.HeaderBytes..size];
            Consume(size);
            IsOutOfSync = false;
            return true;
        }

        type = default;
        body = default;
        return false;
    }

    /// <summary>
    /// Where the next message begins inside this one, whose bytes would otherwise pass for samples; or -1.
    /// </summary>
    private int CutAt(ReadOnlySpan<byte> waiting, int size)
    {
        ReadOnlySpan<byte> signature = RdaMessages.Signature;
        int from = Math.Max(signature.Length, _searched - signature.Length);
        _searched = Math.Min(waiting.Length, size + signature.Length - 1);
        int found = waiting[from.._searched].IndexOf(signature);
        if (found >= 0)
        {
            return from + found;
        }

        if (waiting.Length < size)
        {
            return -1;
        }

        // The message may also end in the first bytes of a signature whose rest has not arrived.
        for (int length = LeastSignatureBytes; length < signature.Length; length++)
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
        if (!IsOutOfSync)
        {
            damage(what);
        }

        Consume(bytes);
        IsOutOfSync = true;
    }

    private void Consume(int bytes)
    {
        _start += bytes;
        _searched = 0;
    }
}
