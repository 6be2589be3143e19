using System.Globalization;
using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Csv;

/// <summary>Reads a recording with one row of text for each sample.</summary>
internal sealed class CsvReader
{
    private const double NotableRateError = 0.03;
    private readonly ReadContext _context;
    private readonly CsvLayout _layout;
    private readonly double? _statedHz;
    private readonly Timeline _timeline;
    private readonly float[] _frame;
    private readonly (string Cell, int FirstMarker, int Markers)[] _held;
    private readonly List<(double Seconds, string Label)> _dated = [];
    private char _decimalMark;
    private long _samples;
    private TimeSpan _timeOfDay;
    private int _days;

    private CsvReader(ReadContext context)
    {
        _context = context;
        _layout = new CsvLayout(context);
        double? fileHz = _layout.Dialect.StatesRate ? _layout.Dialect.RatesHz[0] : null;
        double? statedHz = context.Options.SampleRateHz ?? fileHz;
        _statedHz = statedHz is null ? null : context.RequireRate(statedHz.Value);
        _timeline = new Timeline(
            context,
            _statedHz,
            isArrivalTime: _layout.Dialect.Format is not ("CSV" or "OpenViBE")
        );
        if (_layout.Channels.Count == 0)
        {
            throw context.Refuse("it has no column of samples. Check that it is a recording.");
        }

        _frame = new float[context.RequireChannelCount(_layout.Channels.Count)];
        _held = [.. _layout.MarkerColumns.Select(_ => ("", 0, 0))];
    }

    public static RawRecording Read(ReadContext context)
    {
        context.Sources.Add(context.Path);
        var reader = new CsvReader(context);
        CsvLayout layout = reader._layout;
        if (layout.TimeColumn < 0 && reader._statedHz is null)
        {
            throw context.Refuse(
                "it has no column named time, and states no rate. Add that column, in seconds, or give --file-rate."
            );
        }

        InputFile spool = context.Spool(reader.CopyRows);
        reader._timeline.Finish();
        foreach ((double seconds, string label) in reader._dated)
        {
            context.AddMarker(reader._timeline.SampleAt(seconds), label);
        }

        return new RawRecording(
            layout.Dialect.Format,
            reader.Rate(),
            [.. layout.Channels],
            new MatrixSource(spool, SampleType.Float32, layout.Channels.Count, reader._samples)
        );
    }

    private double Rate()
    {
        double measured = _timeline.MeasuredRateHz;
        double rateHz = _statedHz
            ?? _layout
                .Dialect.RatesHz.Where(hz => Math.Abs((measured / hz) - 1) < NotableRateError)
                .DefaultIfEmpty(measured)
                .MinBy(hz => Math.Abs(measured - hz));
        if (Math.Abs((measured / rateHz) - 1) > NotableRateError)
        {
            _context.Warn($"The rate is taken as {rateHz} Hz, but the time column shows {measured:G5} Hz.");
        }
        else if (_statedHz is null && rateHz < 20)
        {
            _context.Warn(
                $"The time column gives a rate of only {rateHz:G5} Hz. "
                    + "If it is in milliseconds, name it 'time (ms)'; if it counts samples, give --file-rate."
            );
        }

        return double.IsNaN(rateHz)
            ? throw _context.Refuse(
                "its time column does not advance, so it gives no rate. Correct it, or give --file-rate."
            )
            : rateHz;
    }

    private void CopyRows(Stream spool)
    {
        using var text = new DelimitedText(_context.Path);
        int needed = Math.Max(_layout.TimeColumn, _layout.SignalColumns[^1]) + 1;
        while (text.NextRow())
        {
            _context.Options.Cancellation.ThrowIfCancellationRequested();
            if (text.Line < _layout.FirstLine || text.IsComment || IsRepeatedHeader(text))
            {
                continue;
            }

            if (_layout.Dialect.Format == "Muse" && text[_layout.SignalColumns[0]].IsEmpty)
            {
                AddMarkers(text); // Mind Monitor gives events rows of their own.
                continue;
            }

            if (text.Count < needed || (text.EndedInRow && text.Count < _layout.Dialect.Names.Length - 1))
            {
                long line = text.Line;
                int count = text.Count;
                if (text.NextRow())
                {
                    throw _context.Refuse(
                        $"line {line} has {count} cells, where {needed} are expected. Complete or remove it."
                    );
                }

                _context.Warn($"The last row, at line {line}, is incomplete and is left out.");
                return;
            }

            if (
                _layout.Header is { } header
                && text.Count > header.Length
                && !text[_layout.Dialect.Names.Length].IsEmpty
            )
            {
                throw _context.Refuse(
                    $"line {text.Line} has {text.Count} cells under {header.Length} names. "
                        + "Put text that holds the separator in quotes, and use semicolons with decimal commas."
                );
            }

            CopySample(text, spool);
        }
    }

    private void CopySample(DelimitedText text, Stream spool)
    {
        for (int c = 0; c < _frame.Length; c++)
        {
            _frame[c] = (float)Number(text, _layout.SignalColumns[c]);
        }

        spool.Write(MemoryMarshal.AsBytes(_frame.AsSpan()));
        AddMarkers(text);
        if (_layout.TimeColumn >= 0)
        {
            _timeline.Add(Seconds(text));
        }

        _samples++;
    }

    /// <summary>Files that were joined end to end repeat their names.</summary>
    private bool IsRepeatedHeader(DelimitedText text) =>
        _layout.Header is { } header && text[0].SequenceEqual(header[0]) && text.Cells().SequenceEqual(header);

    private double Number(DelimitedText text, int column)
    {
        ReadOnlySpan<char> cell = text[column];
        double value = cell.IsEmpty
            ? double.NaN
            : CsvLayout.Value(cell) ?? throw Unreadable(text, column, "is not a number");

        // With both marks in one file, one of them groups thousands, and 1,234 could be either.
        int at = cell.LastIndexOfAny('.', ',');
        if (at >= 0 && cell[at] != _decimalMark)
        {
            if (_decimalMark != 0)
            {
                throw Unreadable(text, column, $"has another decimal mark than the '{_decimalMark}' before it");
            }

            _decimalMark = cell[at];
        }

        return value;
    }

    private double Seconds(DelimitedText text)
    {
        ReadOnlySpan<char> cell = text[_layout.TimeColumn];
        if (!cell.Contains(':'))
        {
            return Number(text, _layout.TimeColumn) * _layout.SecondsPerTimeUnit;
        }

        const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;
        if (!DateTime.TryParse(cell, CultureInfo.InvariantCulture, Styles, out DateTime time))
        {
            throw Unreadable(text, _layout.TimeColumn, "is neither seconds nor a time of day");
        }

        // A time without a date falls in year 1.
        if (time.Year > 1)
        {
            return (time - DateTime.UnixEpoch).TotalSeconds;
        }

        bool passedMidnight = _timeOfDay - time.TimeOfDay > TimeSpan.FromHours(12);
        _days += passedMidnight ? 1 : 0;
        _timeOfDay = time.TimeOfDay;
        return (TimeSpan.FromDays(_days) + _timeOfDay).TotalSeconds;
    }

    private void AddMarkers(DelimitedText text)
    {
        for (int m = 0; m < _held.Length; m++)
        {
            int column = _layout.MarkerColumns[m];
            ReadOnlySpan<char> cell = text[column];
            (string held, int first, int count) = _held[m];
            if (MarkerCells.IsNothing(cell))
            {
                _held[m] = ("", 0, 0);
            }
            else if (_layout.Dialect.Format == "OpenViBE" && _layout.Dialect.Names[column] == "Event Id")
            {
                // Codes and their times are lists, on the row that ends the block in which they fell.
                string[] codes = cell.ToString().Split(':');
                string[] dates = text[column + 1].ToString().Split(':');
                _dated.AddRange(dates.Select(date => Numbers.Finite(date) ?? double.NaN).Zip(codes));
                _context.RequireEventCount(_dated.Count);
            }
            else if (cell.SequenceEqual(held))
            {
                // A label that is held over many rows is one event that lasts.
                for (int i = first; i < first + count; i++)
                {
                    _context.Markers[i] = _context.Markers[i] with
                    {
                        DurationSamples = _samples + 1 - _context.Markers[i].Sample,
                    };
                }
            }
            else
            {
                List<string> labels = MarkerCells.Split(cell.ToString());
                _held[m] = (cell.ToString(), _context.Markers.Count, labels.Count);
                foreach (string label in labels)
                {
                    _context.AddMarker(_samples, label);
                }
            }
        }
    }

    private BadInputException Unreadable(DelimitedText text, int column, string why) =>
        _context.Refuse(
            $"line {text.Line}, column {column + 1}, holds '{Phrases.Short(text[column])}', which {why}. "
                + "Correct it; a missing value is an empty cell or NaN."
        );
}
