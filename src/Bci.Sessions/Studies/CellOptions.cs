using Bci.Calibration;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Control;
using Bci.Core.Scoring;
using Bci.Formats.Text;

namespace Bci.Sessions.Studies;

/// <summary>Turns a data set's settings into those of a calibration.</summary>
internal static class CellOptions
{
    private const double ShortestSpanSeconds = 1;

    /// <exception cref="BadInputException">A setting is out of range.</exception>
    public static CalibrationOptions Of(Cell cell)
    {
        DataSet data = cell.DataSet;
        var usual = new CalibrationOptions(ClassList.Parse(data.Classes));
        CalibrationOptions options = usual with
        {
            Pipeline = cell.Pipeline,
            RestCue = data.Rest,
            Channels = data.Channels,
            CrossValidate = false,
            Band = Pair(data.Band, "band", "[8, 30]") ?? usual.Band,
            WindowSeconds = data.Window,
            Components = data.Components ?? usual.Components,
            AverageReference = IsAverage(data.Reference),
            Span = SpanOf(data),
        };
        OptionCheck.Require(options);
        return options;
    }

    /// <summary>For the identity of a cell; empty where nothing is set.</summary>
    public static string Describe(DataSet data)
    {
        object?[] settings = [Join(data.Band), data.Window, data.Components, data.Reference, Join(data.Span)];
        string?[] reading = [data.Cap, data.Device, data.Unit];
        return Listed(settings) + Listed(reading);

        static string Listed(object?[] values) =>
            values.All(value => value is null) ? "" : $" {string.Join(';', values)}";

        static string? Join(double[]? values) => values is null ? null : string.Join(' ', values);
    }

    private static bool? IsAverage(string? reference) =>
        reference switch
        {
            null => null,
            "average" => true,
            "none" => false,
            _ => throw new BadInputException($"The \"reference\" '{reference}' is unknown. Write average or none."),
        };

    private static ImagerySpan SpanOf(DataSet data)
    {
        if (Pair(data.Span, "span", "[0.5, 3.5]") is not (double start, double end))
        {
            return ImagerySpan.Usual;
        }

        if (!(start >= 0 && end <= Controller.TrialSeconds && end - start >= ShortestSpanSeconds))
        {
            throw new BadInputException(
                $"The \"span\" from {start} to {end} s is out of range. Choose at least {ShortestSpanSeconds} s "
                    + $"between the cue and {Controller.TrialSeconds} s after it."
            );
        }

        return new ImagerySpan(start, end);
    }

    private static (double, double)? Pair(double[]? values, string key, string example) =>
        values switch
        {
            null => null,
            [double first, double second] => (first, second),
            _ => throw new BadInputException($"The \"{key}\" needs two numbers, as in {example}."),
        };
}
