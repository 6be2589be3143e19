using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Fif;

/// <summary>Reads MNE's FIF files: continuous data, also split over several files, and epochs.</summary>
internal sealed class FifReader
{
    private const int NextFileRole = 2;

    private readonly ReadContext _context;
    private readonly JoinedSource _source = new();
    private readonly double _rateHz;
    private readonly int _channelCount;

    // Where the device skipped samples: the first sample after each skip, as the file counts and as we do.
    private readonly List<(long Stated, long Ours)> _stretches = [];
    private long _skipped;

    private FifReader(ReadContext context, double rateHz, int channelCount)
    {
        _context = context;
        _rateHz = rateHz;
        _channelCount = channelCount;
    }

    public static RawRecording Read(ReadContext context)
    {
        List<FifTag> tags = Open(context.Path, context);
        ILookup<(FifBlock, FifKind), FifTag> byKind = tags.ToLookup(tag => (tag.Block, tag.Kind));
        bool isEpochs = byKind.Contains((FifBlock.Epochs, FifKind.Epochs));
        if (!isEpochs && !tags.Exists(IsContinuous))
        {
            throw context.Refuse(
                "it holds neither continuous data nor epochs. Save those from MNE with Raw.save or Epochs.save."
            );
        }

        RawChannel[] channels = FifChannels.Read(byKind, usesRange: !isEpochs, context);
        double statedHz = Values(tags, FifBlock.MeasurementInfo, FifKind.SampleRate).FirstOrDefault();
        var reader = new FifReader(
            context,
            context.RequireRate(Numbers.SnapRate(statedHz, relativeError: 1e-7)),
            channels.Length
        );
        for (List<FifTag>? part = tags; part is not null; part = reader.NextPart(part))
        {
            if (isEpochs)
            {
                reader.AddEpochs(part);
            }
            else
            {
                reader.AddBuffers(part);
            }
        }

        if (!isEpochs)
        {
            reader.AddAnnotations(tags);
        }

        return new RawRecording("FIF", reader._rateHz, channels, reader._source);
    }

    private static List<FifTag> Open(string path, ReadContext context)
    {
        List<FifTag> tags = FifTag.ListIn(context.OpenUnzipped(path), context);
        return tags is [{ Kind: FifKind.FileId }, ..]
            ? tags
            : throw context.Refuse(
                "it does not begin as a FIF file does. It is damaged or of another format; copy it again."
            );
    }

    private static bool IsContinuous(FifTag tag) =>
        tag.Block is FifBlock.RawData or FifBlock.ContinuousData or FifBlock.ShieldedRawData;

    private static FifTag? Find(List<FifTag> tags, FifBlock block, FifKind kind) =>
        tags.Find(tag => tag.Block == block && tag.Kind == kind);

    private static double[] Values(List<FifTag> tags, FifBlock block, FifKind kind) =>
        Find(tags, block, kind)?.Numbers() ?? [];

    /// <returns>Null after the last file.</returns>
    private List<FifTag>? NextPart(List<FifTag> tags)
    {
        IEnumerable<FifTag> references = tags.Where(tag => tag.Block == FifBlock.Reference);
        IEnumerable<FifTag> next = references.SkipWhile(tag =>
            tag.Kind != FifKind.ReferenceRole || tag.Int(0) != NextFileRole
        );
        if (
            next.FirstOrDefault(tag => tag.Kind == FifKind.ReferenceFileName)?.Text().Split('/', '\\')[^1]
            is not { } name
        )
        {
            return null;
        }

        string? path = name.Contains('\0', StringComparison.Ordinal) ? null : Siblings.Find(_context.Path, name);
        if (path is null || _context.Sources.Contains(path))
        {
            throw _context.Refuse(
                $"it continues in '{Phrases.Short(name, 120)}', which is missing. "
                    + "Keep all its parts in one folder, under their names."
            );
        }

        return Open(path, _context);
    }

    private void AddBuffers(List<FifTag> tags)
    {
        long skippedBuffers = 0;
        foreach (FifTag tag in tags.Where(IsContinuous))
        {
            if (tag.Kind == FifKind.FirstSample && _source.SampleCount == 0)
            {
                _skipped = tag.Int(0);
            }
            else if (tag.Kind == FifKind.DataSkip)
            {
                skippedBuffers += Math.Max(0, tag.Int(0));
            }
            else if (tag.Kind == FifKind.DataBuffer)
            {
                SampleType type = TypeOf(tag);
                int samples = tag.Bytes / type.Bytes() / _channelCount;
                if (skippedBuffers > 0 || _stretches.Count == 0)
                {
                    _skipped += skippedBuffers * samples;
                    skippedBuffers = 0;
                    _stretches.Add((_source.SampleCount + _skipped, _source.SampleCount));
                    _context.AddMarker(_source.SampleCount, Marker.GapLabel);
                }

                _source.Add(samples, () =>
                    new MatrixSource(tag.File, type, _channelCount, samples) { StartByte = tag.Start, BigEndian = true }
                );
            }
        }
    }

    private void AddAnnotations(List<FifTag> tags)
    {
        double[] onsets = Values(tags, FifBlock.Annotations, FifKind.Onsets);
        double[] ends = Values(tags, FifBlock.Annotations, FifKind.Ends);
        string[] labels = Find(tags, FifBlock.Annotations, FifKind.Comment)?.Names() ?? [];
        foreach ((double onset, double end, string label) in onsets.Zip(ends, labels))
        {
            long stated = Numbers.Round(onset * _rateHz);
            int stretch = _stretches.FindLastIndex(start => start.Stated <= stated);
            long sample = stretch < 0 ? -1 : _stretches[stretch].Ours + stated - _stretches[stretch].Stated;
            bool isInSkip = stretch + 1 < _stretches.Count && sample >= _stretches[stretch + 1].Ours;

            // MNE marks each join of two recordings twice, and each skip.
            if (label is "BAD boundary" or "EDGE boundary")
            {
                _context.AddMarker(sample, Marker.GapLabel);
            }
            else if (!(isInSkip && label == "BAD_ACQ_SKIP"))
            {
                _context.AddMarker(isInSkip ? -1 : sample, label, Numbers.Round((end - onset) * _rateHz));
            }
        }
    }

    /// <summary>One matrix [epoch, channel, sample], which ends with its sizes in reverse and their number.</summary>
    private void AddEpochs(List<FifTag> tags)
    {
        FifTag matrix = Find(tags, FifBlock.Epochs, FifKind.Epochs)
            ?? throw _context.Refuse("one of its parts holds no epochs. Save it again.");
        SampleType type = TypeOf(matrix);
        int samples = matrix.Int(matrix.Bytes - 16);
        int epochs = matrix.Int(matrix.Bytes - 8);
        long epochBytes = (long)samples * _channelCount * type.Bytes();
        double[] events = Values(tags, FifBlock.Events, FifKind.EventList);
        if (samples <= 0 || (double)epochBytes * epochs != matrix.Bytes - 16 || events.Length != 3L * epochs)
        {
            throw _context.Refuse("its epochs do not fit its channels or its events. It is damaged; save it again.");
        }

        // The names of the codes read "left:1;right:2". Time 0 lies where the count of samples passes 0.
        string[] names = Find(tags, FifBlock.Events, FifKind.Comment)?.Text().Split(';') ?? [];
        long cueOffset = -Numbers.Round(Values(tags, FifBlock.Epochs, FifKind.FirstSample).FirstOrDefault());
        if (cueOffset < 0 || cueOffset >= samples)
        {
            _context.Warn(
                $"The epochs begin {-cueOffset / _rateHz:0.###} s after their events. "
                    + "Each cue is put at its epoch's start instead."
            );
            cueOffset = 0;
        }

        _context.Warn($"The file holds epochs. They are joined, with a '{Marker.GapLabel}' between them.");
        for (int epoch = 0; epoch < epochs; epoch++)
        {
            string code = Numbers.Format(events[(3 * epoch) + 2]);
            string? named = Array.Find(names, name => name.EndsWith($":{code}", StringComparison.Ordinal));
            _context.AddMarker(_source.SampleCount, Marker.GapLabel);
            _context.AddMarker(_source.SampleCount + cueOffset, named?[..^(code.Length + 1)] ?? code);
            long start = matrix.Start + (epoch * epochBytes);
            _source.Add(samples, () => new MatrixSource(matrix.File, type, _channelCount, samples)
                {
                    StartByte = start,
                    ChannelSamples = samples,
                    BigEndian = true,
                });
        }
    }

    private SampleType TypeOf(FifTag tag) =>
        tag.NumberType
        ?? throw _context.Refuse("its samples are not real numbers. Save the signal before any Hilbert transform.");
}
