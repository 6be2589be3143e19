using System.Globalization;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Text;

namespace Bci.Runtime.Outputs;

/// <summary>
/// Writes each decision as a CSV row: sample,state,class,p_CLASS...,latency_ms. A killed process leaves the rows up to
/// its last 0.2 s.
/// </summary>
public sealed class DecisionLog : IDecisionOutput, ILogOutput, IDisposable
{
    private readonly string _path;
    private readonly string[] _cells;
    private readonly StreamWriter _writer;

    /// <param name="overwrite">Whether a file that exists is replaced.</param>
    public DecisionLog(string path, IReadOnlyList<string> classNames, bool overwrite = false)
        : this(path, classNames, Create(path, overwrite)) { }

    internal DecisionLog(string path, IReadOnlyList<string> classNames, Stream stream)
    {
        _path = path;
        _cells = [.. classNames.Select(name => CsvText.Cell(name))];
        _writer = new StreamWriter(stream, TextFile.Utf8NoBom, 1 << 14);
        _writer.Write(
            CsvText.Row(["sample", "state", "class", .. classNames.Select(name => $"p_{name}"), "latency_ms"]) + '\n'
        );
    }

    public bool KeepsHistory => true;

    public void Publish(in DecisionEvent decision)
    {
        Decision made = decision.Decision;
        Write(made.Sample, "", ',');
        _writer.Write(made.State.Name());
        _writer.Write(',');
        _writer.Write(made.ClassIndex < 0 ? "" : _cells[made.ClassIndex]);
        _writer.Write(',');
        foreach (float probability in made.Probabilities)
        {
            Write(probability, "F6", ',');
        }

        Write(decision.LatencyMs, "F3", '\n');
    }

    public void Flush() => _writer.Flush();

    public void Dispose()
    {
        try
        {
            _writer.Dispose();
        }
        catch (Exception failure) when (WriteFailures.Is(failure))
        {
            // The pipeline has reported this when it first happened.
        }
    }

    public override string ToString() => $"'{_path}'";

    private static FileStream Create(string path, bool overwrite)
    {
        AtomicFile.RequireFolder(path);
        return new FileStream(
            path,
            overwrite ? FileMode.Create : FileMode.CreateNew,
            FileAccess.Write,
            FileShare.Read,
            bufferSize: 0
        );
    }

    private void Write<T>(T number, string format, char separator)
        where T : ISpanFormattable
    {
        Span<char> text = stackalloc char[48];
        number.TryFormat(text, out int length, format, CultureInfo.InvariantCulture);
        _writer.Write(text[..length]);
        _writer.Write(separator);
    }
}
