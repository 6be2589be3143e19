using System.Globalization;
using Bci.Core.Control;

namespace Bci.Runtime.Events;

/// <summary>A tuning as the text of a marker, such as "control=Cued;bias=1|0". Numbers survive it exactly.</summary>
internal static class TuningText
{
    private const string Nothing = "none";

    public static string Write(Tuning tuning)
    {
        (string Key, object? Value)[] fields =
        [
            ("control", tuning.Control),
            ("limit", tuning.Limit),
            ("threshold", tuning.Threshold),
            ("false", tuning.FalseActivationsPerMinute),
            ("sensitivity", Join(tuning.Sensitivity)),
            ("bias", Join(tuning.Bias)),
            ("smoothing", tuning.SmoothingSeconds),
            ("dwell", tuning.DwellMs),
            ("refractory", tuning.RefractoryMs),
            ("drop", Join(tuning.DroppedChannels)),
        ];
        IEnumerable<string> pairs = fields
            .Where(field => field.Value is not null)
            .Select(field => string.Create(CultureInfo.InvariantCulture, $"{field.Key}={field.Value}"));
        return string.Join(';', pairs.DefaultIfEmpty(Nothing));
    }

    /// <returns>Null if the text is not a tuning.</returns>
    public static Tuning? Read(string text)
    {
        Tuning? tuning = Tuning.None;
        foreach (string pair in text == Nothing ? [] : text.Split(';'))
        {
            tuning = pair.Split('=') is [var key, var value] ? With(tuning, key, value) : null;
            if (tuning is null)
            {
                return null;
            }
        }

        return tuning;
    }

    private static Tuning? With(Tuning tuning, string key, string value)
    {
        bool isNumber = double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        bool isAmount = isNumber && number is >= 0 and <= 1e6;
        return key switch
        {
            "control" when Enum.TryParse(value, out ControlMode mode) => tuning with { Control = mode },
            "limit" when Enum.TryParse(value, out CommandLimit limit) => tuning with { Limit = limit },
            "threshold" when isAmount && number is > 0 and < 1 => tuning with { Threshold = number },
            "false" when isAmount && number > 0 => tuning with { FalseActivationsPerMinute = number },
            "sensitivity" when Split(value) is { } steps => tuning with { Sensitivity = steps },
            "bias" when Split(value) is { } steps => tuning with { Bias = steps },
            "smoothing" when isAmount => tuning with { SmoothingSeconds = number },
            "dwell" when isAmount => tuning with { DwellMs = number },
            "refractory" when isAmount => tuning with { RefractoryMs = number },
            "drop" when Split(value) is { } channels => tuning with { DroppedChannels = channels },
            _ => null,
        };
    }

    private static string? Join(int[]? numbers) => numbers is { Length: > 0 } ? string.Join('|', numbers) : null;

    private static int[]? Split(string text)
    {
        string[] parts = text.Split('|');
        int[] numbers = new int[parts.Length];
        for (int i = 0; i < parts.Length; i++)
        {
            if (!int.TryParse(parts[i], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out numbers[i]))
            {
                return null;
            }
        }

        return numbers;
    }
}
