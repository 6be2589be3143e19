using System.Text;
using System.Text.Unicode;
using Bci.Core;
using Bci.Formats.Files;

namespace Bci.Formats.Text;

/// <summary>
/// Reads text as editors and spreadsheets save it: UTF-8, UTF-16 with or without a BOM, or Windows-1252.
/// </summary>
internal static class TextFile
{
    public static UTF8Encoding Utf8NoBom { get; } = new(encoderShouldEmitUTF8Identifier: false);

    private static Encoding Windows1252 => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    public static string ReadAll(string path, int limitBytes = Limits.HeaderBytes)
    {
        using var file = InputFile.Open(path);
        if (file.Length > limitBytes)
        {
            throw new BadInputException(
                $"'{path}' has {file.Length} bytes, above the limit of {limitBytes} for a file of its kind. "
                    + "Check that it is the right file."
            );
        }

        ReadOnlySpan<byte> bytes = file.View(0, (int)file.Length);
        return (WideEncoding(bytes)?.GetString(bytes) ?? Decode(bytes.StartsWith("\uFEFF"u8) ? bytes[3..] : bytes))
            .TrimStart('\uFEFF')
            .TrimEnd('\0', '\x1A');
    }

    /// <summary>UTF-8 where the bytes are valid as such, and Windows-1252 otherwise.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : Windows1252.GetString(bytes);

    /// <summary>A fixed-width field of a binary header, without its padding.</summary>
    public static string Field(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)0);
        return Decode(end >= 0 ? bytes[..end] : bytes).Trim();
    }

    /// <summary>Opens a file of any length.</summary>
    public static StreamReader Open(string path)
    {
        FileStream stream = InputFile.OpenStream(path);
        Span<byte> start = stackalloc byte[64];
        Encoding? wide = WideEncoding(start[..stream.Read(start)]);
        stream.Position = 0;

        // The first byte that is not UTF-8 may come hours into the file, so such bytes are read as Windows-1252 one by
        // one.
        return new StreamReader(
            stream,
            wide ?? Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new CodePageFallback()),
            false,
            1 << 16
        );
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    private sealed class CodePageFallback : DecoderFallback
    {
        public override int MaxCharCount => 3;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Pending();

        private sealed class Pending : DecoderFallbackBuffer
        {
            private string _text = "";
            private int _next;

            public override int Remaining => _text.Length - _next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                _text = Windows1252.GetString(bytesUnknown).Replace('\0', ' ');
                _next = 0;
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? _text[_next++] : '\0';

            public override bool MovePrevious()
            {
                if (_next == 0)
                {
                    return false;
                }

                _next--;
                return true;
            }
        }
    }
}
