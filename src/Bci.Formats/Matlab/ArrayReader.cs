using System.Runtime.InteropServices;
using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Matlab;

/// <summary>
/// Reads a plain array of a continuous signal, or of trials, which are joined with a gap between them.
/// </summary>
internal static class ArrayReader
{
    private const int MostBatchValues = 16 << 20;
    private const int ValuesPerView = 8192;

    public static RawRecording Read(Dictionary<string, MatArray> all, ReadContext context)
    {
        var variables = new MatVariables(all, context);
        double rateHz = variables.RateHz();
        IReadOnlyList<long> sizes = variables.Signal.Dimensions;
        ArrayAxes axes = context.Options.Axes is { } text
            ? ArrayAxes.Parse(text, sizes.Count)
            : ArrayAxes.Guess(sizes, variables.Classes?.Count)
                ?? throw variables.Refuse(
                    $"the shape of '{variables.SignalName}' does not show which dimension is which; "
                        + "--axes trial,channel,time would say so."
                );
        int count = context.RequireChannelCount(sizes[axes.Channel]);
        RawChannel[] channels = [.. variables.ChannelNames(count).Select(name => new RawChannel(name, ""))];
        FormatOptions used = FormatOptions.Variables | FormatOptions.Axes;
        if (axes.Trial < 0)
        {
            AddChanges(variables, sizes[axes.Time], context);
            MatrixSource signal =
                axes.Channel == 0 ? variables.Signal.AsSignal(count) : variables.Signal.AsColumns(count);
            return new RawRecording("MATLAB", rateHz, channels, signal) { Used = used };
        }

        MatrixSource trials = JoinTrials(variables.Signal, axes, context);
        AddTrials(variables, axes, rateHz, context);
        return new RawRecording("MATLAB", rateHz, channels, trials) { Used = used | FormatOptions.CueSeconds };
    }

    /// <returns>Empty if there is no variable of classes.</returns>
    private static string[] Labels(MatVariables variables, long count, string unit)
    {
        string[] labels = variables.Classes?.Numbers()?.Select(Numbers.Format).ToArray()
            ?? variables.Classes?.Labels(Limits.Events)
            ?? [];
        if (variables.Classes is not null && labels.Length != count)
        {
            throw variables.Refuse($"'{variables.ClassesName}' holds {labels.Length} classes for {count} {unit}.");
        }

        return labels;
    }

    /// <summary>With a class for each sample, each change to a class other than 0 is a cue.</summary>
    private static void AddChanges(MatVariables variables, long sampleCount, ReadContext context)
    {
        string[] labels = Labels(variables, sampleCount, "samples");
        for (int i = 0; i < labels.Length; i++)
        {
            if (labels[i] is not ("0" or "" or "NaN") && (i == 0 || labels[i] != labels[i - 1]))
            {
                context.AddMarker(i, labels[i]);
            }
        }
    }

    private static void AddTrials(MatVariables variables, ArrayAxes axes, double rateHz, ReadContext context)
    {
        long trials = variables.Signal.Dimensions[axes.Trial];
        long samples = variables.Signal.Dimensions[axes.Time];
        double cueSeconds = context.Options.CueSeconds ?? 0;
        if (cueSeconds * rateHz >= samples)
        {
            throw context.Refuse(
                $"its trials last {samples / rateHz:0.###} s, so --cue-at {cueSeconds} lies outside them."
            );
        }

        string[] labels = Labels(variables, trials, "trials");
        for (long trial = 0; trial < trials; trial++)
        {
            context.AddMarker(trial * samples, Marker.GapLabel);
            context.AddMarker(
                (trial * samples) + Numbers.Round(cueSeconds * rateHz),
                labels.Length > 0 ? labels[trial] : "n/a"
            );
        }

        string classes = variables.ClassesName is { } name ? $", with the classes in '{name}'" : "";
        context.Warn(
            $"'{variables.SignalName}' is read as {trials} trials of {samples / rateHz:0.###} s{classes}. "
                + "They are joined, "
                + $"with a '{Marker.GapLabel}' between them. Each cue is put {cueSeconds} s into its trial; "
                + "--cue-at changes that."
        );
    }

    /// <summary>Reorders the array to [trial, sample, channel], in one pass over it for each batch of trials.</summary>
    private static MatrixSource JoinTrials(MatArray signal, ArrayAxes axes, ReadContext context)
    {
        StoredNumbers stored = signal.Stored();
        long trials = signal.Dimensions[axes.Trial];
        long trialValues = signal.Count / trials;
        if (stored.Count != signal.Count)
        {
            throw MatArray.Damaged(context.Path);
        }

        if (trialValues > MostBatchValues)
        {
            throw context.Refuse(
                $"a trial holds more than the limit of {MostBatchValues} values. Save it as a continuous signal."
            );
        }

        long batchTrials = MostBatchValues / trialValues;
        var spool = context.Spool(output =>
        {
            for (long first = 0; first < trials; first += batchTrials)
            {
                context.Options.Cancellation.ThrowIfCancellationRequested();
                float[] batch = new float[Math.Min(batchTrials, trials - first) * trialValues];
                Gather(stored, signal.Dimensions, axes, first, batch);
                output.Write(MemoryMarshal.AsBytes(batch.AsSpan()));
            }
        });
        int channels = (int)signal.Dimensions[axes.Channel];
        return new MatrixSource(spool, SampleType.Float32, channels, signal.Count / channels);
    }

    private static void Gather(
        StoredNumbers stored,
        IReadOnlyList<long> sizes,
        ArrayAxes axes,
        long firstTrial,
        float[] batch
    )
    {
        // How far a step along each dimension moves in the batch.
        long[] strides = new long[3];
        strides[axes.Channel] = 1;
        strides[axes.Time] = sizes[axes.Channel];
        strides[axes.Trial] = sizes[axes.Channel] * sizes[axes.Time];
        long rows = sizes[0];
        long columns = sizes[1];
        int width = stored.Type.Bytes();
        for (long start = 0; start < stored.Count; start += ValuesPerView)
        {
            int count = (int)Math.Min(ValuesPerView, stored.Count - start);
            ReadOnlySpan<byte> bytes = stored.File.View(stored.StartByte + (start * width), count * width);
            for (int i = 0; i < count; i++)
            {
                long rest = Math.DivRem(start + i, rows, out long row);
                long page = Math.DivRem(rest, columns, out long column);
                long place =
                    (row * strides[0])
                    + (column * strides[1])
                    + (page * strides[2])
                    - (firstTrial * strides[axes.Trial]);
                if (place >= 0 && place < batch.Length)
                {
                    batch[place] = (float)stored.Type.Value(bytes[(i * width)..]);
                }
            }
        }
    }
}
