using Bci.Core;
using Bci.Formats.Bci2000;
using Bci.Formats.Bids;
using Bci.Formats.BrainVision;
using Bci.Formats.Csv;
using Bci.Formats.Edf;
using Bci.Formats.Eeglab;
using Bci.Formats.Files;
using Bci.Formats.Gdf;
using Bci.Formats.Reading;
using Bci.Formats.Writing;
using Bci.Formats.Xdf;

namespace Bci.Formats;

/// <summary>Which reader and writer belong to which file.</summary>
internal static class FormatTable
{
    /// <param name="Extensions">The first <paramref name="MainExtensions"/> name a recording; the others name one of its parts.</param>
    /// <param name="Magic">How such files begin, a character for each byte.</param>
    private sealed record Reader(
        string[] Extensions,
        int MainExtensions,
        string? Magic,
        Func<ReadContext, RawRecording> Read
    );

    private static readonly Reader[] Readers =
    [
        new([".vhdr", ".vmrk", ".eeg"], 1, "Brain", BrainVisionReader.Read),
        new([".edf", ".rec"], 1, "0       ", EdfReader.Read),
        new([".bdf"], 1, "\u00FFBIOSEMI", EdfReader.Read),
        new([".gdf"], 1, "GDF ", GdfReader.Read),
        new([".xdf", ".xdfz", ".xdf.gz"], 3, "XDF:", XdfReader.Read),
        new([".set", ".fdt"], 1, "MATLAB ", EeglabReader.Read),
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
        Array.Exists(Readers, reader =>
            reader.Extensions.Take(reader.MainExtensions).Any(extension => Has(path, extension))
        ) && !(Has(path, ".dat") && BelongsToBrainVision(path));

    public static RawRecording Read(ReadContext context)
    {
        string start;
        using (var file = InputFile.Open(context.Path))
        {
            start = System.Text.Encoding.Latin1.GetString(file.View(0, (int)Math.Min(file.Length, 16)));
        }

        Reader? named = Array.Find(Readers, reader =>
            Array.Exists(reader.Extensions, extension => Has(context.Path, extension))
        );
        Reader? recognised = Array.Find(Readers, reader =>
            reader.Magic is { } magic && start.StartsWith(magic, StringComparison.Ordinal)
        );
        Reader? chosen =
            Has(context.Path, ".dat") && recognised is null && BelongsToBrainVision(context.Path) ? Readers[0]
            : named is { Magic: null } || recognised == Readers[0] ? named ?? recognised // Any text may begin like a header.
            : recognised ?? named;
        return start.Length == 0
            ? throw context.Refuse("it is empty. Copy or export it again.")
            : chosen?.Read(context)
                ?? throw context.Refuse(
                    $"its format is unknown. Give one of {string.Join(", ", Readers.Select(reader => reader.Extensions[0]))}, or a BIDS folder."
                );
    }

    public static Action<WriteContext> WriterOf(string path) =>
        Array.Find(Writers, writer => Has(path, writer.Extension)).Write
        ?? throw new BadInputException(
            $"Cannot write '{path}': its extension names no format that is written. End it in {string.Join(", ", Writers.Select(writer => writer.Extension))}, or {BidsFolder.Extension} for a BIDS folder."
        );

    private static bool BelongsToBrainVision(string path) =>
        Siblings.Find(path, Path.GetFileNameWithoutExtension(path) + ".vhdr") is not null;

    private static bool Has(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
}
