using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Matlab;

/// <summary>
/// Finds the signal, the classes, the rate and the names among the variables of a file of no known layout.
/// </summary>
internal sealed class MatVariables
{
    private const int MostDepth = 3;
    private static readonly string[] RateNames =
    [
        "fs",
        "srate",
        "sfreq",
        "rate",
        "samplerate",
        "samplingrate",
        "samplingfrequency",
    ];

    private readonly ReadContext _context;

    // The fields of a structure are listed as "outer.inner".
    private readonly Dictionary<string, MatArray> _all = [];

    public MatVariables(Dictionary<string, MatArray> variables, ReadContext context)
    {
        _context = context;
        Add("", variables, depth: 1);
        string[] told = context.Options.Variables?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        if (told.Length > 2)
        {
            throw Refuse("--variables names more than the signal and its classes.");
        }

        SignalName = told.ElementAtOrDefault(0)
            ?? Only(IsMatrix)
            ?? throw Refuse("it does not say which variable is the signal.");
        Signal = Named(SignalName);
        if (!Signal.IsNumeric || Signal.Count < 2 || Signal.Dimensions.Count is not (2 or 3))
        {
            throw Refuse($"'{SignalName}' is no array of numbers with two or three dimensions.");
        }

        ClassesName = told.Length > 0 ? told.ElementAtOrDefault(1) : Only(MayBeClasses);
        Classes = ClassesName is null ? null : Named(ClassesName);
    }

    public string SignalName { get; }

    public MatArray Signal { get; }

    public string? ClassesName { get; }

    public MatArray? Classes { get; }

    public double RateHz()
    {
        IEnumerable<KeyValuePair<string, MatArray>> rates = _all.Where(pair =>
            RateNames.Contains(TextTable.Key(pair.Key.Split('.')[^1]))
        );
        double? stated = rates.Select(pair => pair.Value.Number()).FirstOrDefault(rate => rate is not null);
        return _context.RequireRate(
            _context.Options.SampleRateHz ?? stated ?? throw Refuse("it states no sampling rate.")
        );
    }

    /// <summary>The only list of so many different names; else blanks.</summary>
    public string[] ChannelNames(int count)
    {
        string? name = Only(array => array != Classes && array.Labels().Distinct().Count() == count);
        string[] names = name is null ? [] : _all[name].Labels();
        return names.Length == count ? names : [.. Enumerable.Repeat("", count)];
    }

    public BadInputException Refuse(string cause)
    {
        IEnumerable<string> listed = _all.Select(pair => $"{pair.Key} ({string.Join('×', pair.Value.Dimensions)})");
        return _context.Refuse(
            $"{cause} Its variables are {Phrases.Some(listed, 20)}. "
                + "Name the signal and its classes, and the rate, as in --variables data,labels --file-rate 250."
        );
    }

    private static bool IsMatrix(MatArray array) => array.IsNumeric && array.Dimensions.Count(size => size > 1) >= 2;

    // One for each trial. Beside a continuous signal, a vector as long as it may be anything.
    private bool MayBeClasses(MatArray array) =>
        Signal.Dimensions.Count == 3
        && array.IsNumeric
        && !IsMatrix(array)
        && array.Count > 1
        && Signal.Dimensions.Contains(array.Count)
        && array.Count < Signal.Dimensions.Max();

    private string? Only(Func<MatArray, bool> fits)
    {
        string[] names = [.. _all.Where(pair => fits(pair.Value)).Select(pair => pair.Key).Take(2)];
        return names.Length == 1 ? names[0] : null;
    }

    private MatArray Named(string name) =>
        _all.GetValueOrDefault(name) ?? throw Refuse($"it has no variable '{name}'.");

    private void Add(string prefix, Dictionary<string, MatArray> fields, int depth)
    {
        foreach ((string name, MatArray array) in fields.TakeWhile(_ => _all.Count < Limits.Streams))
        {
            if (depth < MostDepth && array.Structures().Take(2).ToArray() is [{ Count: > 0 } inner])
            {
                Add($"{prefix}{name}.", inner, depth + 1);
            }
            else
            {
                _all[prefix + name] = array;
            }
        }
    }
}
