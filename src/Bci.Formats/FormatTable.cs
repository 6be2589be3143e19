using Bci.Core;
using Bci.Formats.Bci2000;
using Bci.Formats.BrainVision;
using Bci.Formats.Csv;
using Bci.Formats.Edf;
using Bci.Formats.Eeglab;
using Bci.Formats.Fif;
using Bci.Formats.Files;
using Bci.Formats.Gdf;
using Bci.Formats.Matlab;
using Bci.Formats.Neuroelectrics;
using Bci.Formats.Reading;
using Bci.Formats.Writing;
using Bci.Formats.Xdf;

namespace Bci.Formats;

/// <summary>Which reader and writer belong to which file.</summary>
internal static class FormatTable
{
    /// <param name="Extensions">
    /// The first <paramref name="MainExtensions"/> name a recording; the others name one of its parts.
    /// </param>
    /// <param name="Magic">How such files begin, a character for each byte.</param>
    private sealed record Reader(
        string[] Extensions,
        int MainExtensions,
        string? Magic,
        Func<ReadContext, RawRecording> Read
    )
    {
        public bool NamesRecording(string path) =>
            Extensions.Take(MainExtensions).Any(extension => Has(path, extension));

        public bool NamesAnyPart(string path) => Extensions.Any(extension => Has(path, extension));

        public bool Recognises(string start) => Magic is not null && start.StartsWith(Magic, StringComparison.Ordinal);
    }

    private static readonly Reader[] Readers =
    [
        new([".vhdr", ".vmrk", ".eeg"], 1, "Brain", BrainVisionReader.Read),
        new([".edf", ".rec"], 1, "0       ", EdfReader.Read),
        new([".bdf"], 1, "\u00FFBIOSEMI", EdfReader.Read),
        new([".gdf"], 1, "GDF ", GdfReader.Read),
        new([".xdf", ".xdfz", ".xdf.gz"], 3, "XDF:", XdfReader.Read),
        new([".set", ".fdt"], 1, "MATLAB ", ReadMatlab),
        // In a folder these are mostly labels or results.
        new([".mat"], 0, null, ReadMatlab),
        new([".fif", ".fif.gz"], 2, "\0\0\0d\0\0\0\u001F", FifReader.Read),
        new([".nedf"], 1, null, NedfReader.Read),
        new([".easy"], 1, null, CsvReader.Read),
        new([".dat"], 1, "BCI2000V=", Bci2000Reader.Read),
        new([".csv", ".tsv", ".txt"], 1, null, CsvReader.Read),
    ];

    private static readonly (string Extension, Action<WriteContext> Write)[] Writers =
    [
        (".vhdr", BrainVisionExport.Write),
        (".edf", context => EdfWriter.Write(context, isBdf: false)),
        (".bdf", context => EdfWriter.Write(context, isBdf: true)),
        (".xdf", XdfWriter.Write),
        (".csv", context => CsvWriter.Write(context, ',')),
        (".tsv", context => CsvWriter.Write(context, '\t')),
    ];

    /// <summary>Whether a file in a folder counts as a recording.</summary>
    public static bool IsRecording(string path) =>
        Readers.Any(reader => reader.NamesRecording(path)) && !IsBrainVisionData(path);

    public static RawRecording Read(ReadContext context)
    {
        string start = FirstBytes(context.Path);
        if (start.Length == 0)
        {
            throw context.Refuse("it is empty. Copy or export it again.");
        }

        if (Choose(context.Path, start) is not { } reader)
        {
            string extensions = string.Join(", ", Readers.Select(known => known.Extensions[0]));
            throw context.Refuse($"its format is unknown. Give one of {extensions}, or a BIDS folder.");
        }

        return reader.Read(context);
    }

    public static Action<WriteContext> WriterOf(string path)
    {
        foreach ((string extension, Action<WriteContext> write) in Writers)
        {
            if (Has(path, extension))
            {
                return write;
            }
        }

        string extensions = string.Join(", ", Writers.Select(writer => writer.Extension));
        throw new BadInputException(
            $"Cannot write '{path}': its extension names no format that is written. "
                + $"End it in {extensions}, or {BidsFolder.Extension} for a BIDS folder."
        );
    }

    /// <summary>A MATLAB file is known by its variables.</summary>
    private static RawRecording ReadMatlab(ReadContext context)
    {
        string path = EeglabReader.HeaderPath(context);
        Dictionary<string, MatArray> variables = MatFile.Read(path, context);
        if (context.Options.Variables is not null)
        {
            return ArrayReader.Read(variables, context);
        }

        if (OpenBmiReader.Recognises(variables))
        {
            return OpenBmiReader.Read(variables, context.Options.Stream, context);
        }

        if (BnciReader.Recognises(variables))
        {
            return BnciReader.Read(variables, context);
        }

        bool isEeglab = Has(path, ".set") || EeglabReader.Recognises(variables);
        return isEeglab ? EeglabReader.Read(variables, path, context) : ArrayReader.Read(variables, context);
    }

    private static string FirstBytes(string path)
    {
        using var file = InputFile.Open(path);
        return System.Text.Encoding.Latin1.GetString(file.View(0, (int)Math.Min(file.Length, 16)));
    }

    private static Reader? Choose(string path, string start)
    {
        Reader brainVision = Readers[0];
        Reader? byName = Array.Find(Readers, reader => reader.NamesAnyPart(path));
        Reader? byContent = Array.Find(Readers, reader => reader.Recognises(start));
        if (byContent is null && IsBrainVisionData(path))
        {
            return brainVision;
        }

        // The content decides, except among text files: any text may begin like a header.
        bool isText = byName is { Magic: null } || byContent == brainVision;
        return isText ? byName ?? byContent : byContent ?? byName;
    }

    // Both BCI2000 and older BrainVision recordings use .dat.
    private static bool IsBrainVisionData(string path) =>
        Has(path, ".dat") && Siblings.WithExtension(path, ".vhdr") is not null;

    private static bool Has(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
