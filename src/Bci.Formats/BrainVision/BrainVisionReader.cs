using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Files;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.BrainVision;

/// <summary>Reads a .vhdr header with the data and marker files that it names.</summary>
internal sealed class BrainVisionReader
{
    private readonly ReadContext _context;
    private readonly string _path;
    private readonly Dictionary<string, string> _settings = [];

    private BrainVisionReader(ReadContext context, string path)
    {
        _context = context;
        _path = path;
        context.Sources.Add(path);
        foreach ((string section, string key, string value) in BrainVisionText.Entries(TextFile.ReadAll(path)))
        {
            if (section is "COMMON INFOS" or "BINARY INFOS" or "ASCII INFOS" or "CHANNEL INFOS" or "CHANNEL KINDS")
            {
                _settings[key] = value;
            }
        }
    }

    /// <summary>Any of the three files opens the recording.</summary>
    public static RawRecording Read(ReadContext context)
    {
        bool isHeader = Path.GetExtension(context.Path).ToUpperInvariant() is not (".EEG" or ".VMRK" or ".DAT");
        string? header = isHeader ? context.Path : Siblings.WithExtension(context.Path, ".vhdr");
        if (header is null)
        {
            throw context.Refuse(
                "a BrainVision recording needs its .vhdr header, and none of that name lies beside it."
            );
        }

        return new BrainVisionReader(context, header).Read();
    }

    private RawRecording Read()
    {
        if (Setting("NumberOfChannels") is null && Setting("DataFile") is null)
        {
            throw _context.Refuse(
                "it is not a BrainVision header, since it has no [Common Infos]. Copy or export it again."
            );
        }

        if (Word("DataType") is not (null or "TIMEDOMAIN"))
        {
            throw _context.Refuse(
                $"it holds {Setting("DataType")} data, not a signal in time. Export the raw recording."
            );
        }

        int count = _context.RequireChannelCount(Number("NumberOfChannels"));
        double rateHz = _context.RequireRate(Numbers.SnapRate(1e6 / Number("SamplingInterval"), relativeError: 2e-7));
        RawChannel[] channels =
        [
            .. Enumerable
                .Range(1, count)
                .Select(number => Channel(number) with { Kind = ChannelKinds.FromType(Setting($"Kind{number}")) }),
        ];
        MatrixSource source = OpenData(count);
        ReadMarkers();
        return new RawRecording("BrainVision", rateHz, channels, source);
    }

    private MatrixSource OpenData(int count)
    {
        bool vectorized = Word("DataOrientation") switch
        {
            null or "MULTIPLEXED" => false,
            "VECTORIZED" => true,
            _ => throw Unknown("DataOrientation", "MULTIPLEXED or VECTORIZED"),
        };
        string dataPath = Companion("DataFile", ".eeg", ".dat")
            ?? throw _context.Refuse(
                $"its data file '{Setting("DataFile")}' is missing. Keep the .vhdr, .vmrk and .eeg files in one folder."
            );
        MatrixSource source = Word("DataFormat") switch
        {
            null or "BINARY" => OpenBinary(_context.Open(dataPath), count, vectorized),
            "ASCII" => AsciiData.Open(
                _context,
                dataPath,
                count,
                vectorized,
                Setting("DecimalSymbol") == ",",
                Optional("SkipLines"),
                Optional("SkipColumns")
            ),
            _ => throw Unknown("DataFormat", "BINARY or ASCII"),
        };
        if (Optional("DataPoints") > source.SampleCount)
        {
            _context.Warn(
                $"The header states {Optional("DataPoints")} samples, "
                    + $"but the data file holds {source.SampleCount}. Those are read."
            );
        }

        return source;
    }

    private void ReadMarkers()
    {
        if (Companion("MarkerFile", ".vmrk") is { } markerPath)
        {
            MarkerFile.Read(markerPath, _context);
        }
        else if (Setting("MarkerFile") is { } missing)
        {
            _context.Warn($"The marker file '{missing}' is missing, so its events are too. Keep it beside the header.");
        }
    }

    private MatrixSource OpenBinary(InputFile file, int channelCount, bool vectorized)
    {
        SampleType type = Word("BinaryFormat") switch
        {
            null or "INT_16" => SampleType.Int16,
            "UINT_16" => SampleType.UInt16,
            "INT_32" => SampleType.Int32,
            "IEEE_FLOAT_32" => SampleType.Float32,
            "IEEE_FLOAT_64" => SampleType.Float64,
            _ => throw Unknown("BinaryFormat", "INT_16, UINT_16, INT_32 or IEEE_FLOAT_32"),
        };
        long start = Optional("DataOffset");
        long bytes = Math.Max(0, file.Length - start - Optional("TrailerSize"));
        long stated = Optional("DataPoints");
        (long samples, long spareBytes) = Math.DivRem(bytes, channelCount * type.Bytes());
        long channelSamples = 0;
        if (vectorized)
        {
            channelSamples = stated > 0 ? stated : samples;

            // Each channel follows the whole of the last, so a cut takes the end of the last channel and nothing of the
            // others.
            samples = Math.Min(channelSamples, (bytes / type.Bytes()) - ((channelCount - 1) * channelSamples));
            if (samples <= 0 || (stated == 0 && spareBytes > 0))
            {
                throw _context.Refuse(
                    "its vectorized data file is cut short, so its channels cannot be told apart or some are "
                        + "gone. Copy it again."
                );
            }
        }
        else if (spareBytes > 0)
        {
            _context.Warn($"The data file is cut inside a sample. Its {samples} whole samples are read.");
        }

        return new MatrixSource(file, type, channelCount, samples)
        {
            StartByte = start,
            ChannelSamples = channelSamples,
            BigEndian = Word("UseBigEndianOrder") == "YES",
        };
    }

    private RawChannel Channel(int number)
    {
        string[] fields = Setting($"Ch{number}")?.Split(',')
            ?? throw _context.Refuse(
                $"it states {Setting("NumberOfChannels")} channels, but has no line Ch{number}. "
                    + "The header is cut short or damaged; copy it again."
            );
        // A decimal comma splits the resolution into two fields.
        if (fields.Length >= 4 && IsDigits(fields[2]) && IsDigits(fields[3]))
        {
            fields = [fields[0], fields[1], $"{fields[2]}.{fields[3]}", .. fields[4..]];
        }

        string resolution = fields.ElementAtOrDefault(2)?.Trim() ?? "";
        string unit = fields.ElementAtOrDefault(3)?.Trim() ?? "";
        double? stated = resolution.Length == 0 ? 1 : Numbers.Finite(resolution);
        if (stated is not { } gain)
        {
            throw _context.Refuse(
                $"the resolution of Ch{number} reads '{Phrases.Short(resolution)}', which is not a number. "
                    + "Correct the header."
            );
        }

        return new RawChannel(
            BrainVisionText.Unescape(fields[0]),
            unit.Length == 0 ? ChannelInfo.Microvolts : BrainVisionText.Unescape(unit),
            gain
        );
    }

    private static bool IsDigits(string text) => text.Length > 0 && text.All(char.IsAsciiDigit);

    /// <summary>
    /// Finds a file that the header names, also after the three were renamed or copied without editing it.
    /// </summary>
    private string? Companion(string key, params string[] extensions)
    {
        string stem = Path.GetFileNameWithoutExtension(_path);
        string? stated = Setting(key)?.Trim('"').Replace("$b", stem, StringComparison.Ordinal).Split('/', '\\')[^1];
        string? named = stated is null ? null : Siblings.Find(_path, stated);
        string? own = extensions
            .Prepend(Path.GetExtension(stated) ?? "")
            .Where(extension => extension.Length > 0)
            .Select(extension => Siblings.Find(_path, stem + extension))
            .FirstOrDefault(found => found is not null);

        // Where both exist and the named file has a header of its own, it is another recording, of which this began as
        // a copy.
        bool namedIsAnothers = named is not null && Siblings.WithExtension(named, ".vhdr") is not null;
        if (own is null || own == named || (named is not null && !namedIsAnothers))
        {
            return named;
        }

        if (stated is not null)
        {
            _context.Warn(
                $"The header names '{stated}', but the files were renamed; '{Path.GetFileName(own)}' is read."
            );
        }

        return own;
    }

    private string? Setting(string key) =>
        _settings.GetValueOrDefault(key.ToUpperInvariant()) is { Length: > 0 } value ? value : null;

    private string? Word(string key) => Setting(key)?.Split(';')[0].Trim().ToUpperInvariant();

    private double Number(string key) => Numbers.Finite(Word(key)) ?? throw Unknown(key, "a number");

    private long Optional(string key) => Setting(key) is null ? 0 : Math.Max(0, Numbers.Round(Number(key)));

    private BadInputException Unknown(string key, string expected)
    {
        string found = Setting(key) is { } value ? $"reads '{Phrases.Short(value)}'" : "is missing";
        return _context.Refuse(
            $"its {key} {found}, where {expected} is expected. Correct the header, or export the recording again."
        );
    }
}
