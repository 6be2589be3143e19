using System.Numerics.Tensors;
using Bci.Calibration.Ica;
using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Calibration.Functional;

/// <summary>
/// Removes components of an ordinary ICA. It is fitted above 1 Hz, as by <c>bci ica --high-pass 1</c>, and applied to
/// the unfiltered signal.
/// </summary>
internal static class IcaCleaning
{
    private const double FitAboveHz = 1;
    private const double SameSourceCorrelation = 0.6;

    /// <param name="cleaned">A copy of the recording, changed in place.</param>
    public static Subtraction Subtract(
        LoadedRecording recording,
        LoadedRecording cleaned,
        int[] channels,
        CleanOptions options,
        FitContext context
    )
    {
        IIcaMethod method = IcaMethods.Find(options.Method);
        if (channels.Length < 2)
        {
            throw new BadInputException("ICA needs at least 2 channels to remove anything, and there is 1.");
        }

        string[] names = recording.NamesOf(channels);
        IcaInput input = IcaInput.Read(recording.ToRecording(), names, FitAboveHz, context.Cancellation);
        IcaResult ica = method.Fit(input.Samples, channels.Length, options.Components, context);
        List<RemovedComponent> removed = options.Remove is { } numbers
            ? Chosen(ica, input, numbers)
            : Artifacts(ica, input, References(recording, channels, input, context.Cancellation));
        foreach (RemovedComponent component in removed)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] source = Source(ica, component.Number - 1, recording, channels);
            SubtractSource(source, [.. component.Map], cleaned, channels);
        }

        return new Subtraction(removed, Warnings(ica, input, removed.Count));
    }

    /// <summary>Names the artifact that a component's map and spectrum point to, if any.</summary>
    internal static string? Diagnose(ComponentSummary component, IReadOnlyList<string> channels)
    {
        double Share(double lowHz, double highHz) => Band(component, lowHz, highHz).Sum() / component.Density.Sum();
        double MeanDensity(double lowHz, double highHz) =>
            Band(component, lowHz, highHz).DefaultIfEmpty(double.NaN).Average();

        if (IsEyeLike(component, channels) && Share(0, 5) > 0.6)
        {
            return "eye: slow and frontal";
        }

        if (Math.Max(Share(48, 52.5), Share(58, 62.5)) > 0.5)
        {
            return "mains";
        }

        if (MeanDensity(25, 45) > MeanDensity(7, 20) && component.Kurtosis > 1)
        {
            return "muscle: bursts that grow with frequency";
        }

        return null;
    }

    private static IEnumerable<double> Band(ComponentSummary component, double lowHz, double highHz)
    {
        for (int bin = 0; bin < component.Density.Length; bin++)
        {
            double hz = (bin + 1) * component.BinHz;
            if (hz >= lowHz && hz < highHz)
            {
                yield return component.Density[bin];
            }
        }
    }

    private static bool IsEyeLike(ComponentSummary component, IReadOnlyList<string> channels)
    {
        string strongest = channels[TensorPrimitives.IndexOfMaxMagnitude<double>(component.Map)];
        if (Montage.PositionOf(strongest) is { } peak)
        {
            // Fp, AF and F7/F8 lie more than half way from the ears to the nose.
            return peak.Y > 0.55 && peak.Z < 0.45;
        }

        // Without positions, only the high kurtosis of blinks is left to go by.
        return component.Kurtosis > 5;
    }

    /// <param name="numbers">Counted from 1.</param>
    private static List<RemovedComponent> Chosen(IcaResult ica, IcaInput input, IReadOnlyList<int> numbers)
    {
        int count = ica.Unmixing.GetLength(0);
        foreach (int number in numbers)
        {
            if (number < 1 || number > count)
            {
                throw new BadInputException(
                    $"There is no component {number} to remove. "
                        + $"Choose from 1 to {count}, as 'bci ica --high-pass 1' numbers them."
                );
            }
        }

        ComponentSummary[] summaries = ComponentSummary.Of(ica, input);
        return
        [
            .. numbers
                .Distinct()
                .Order()
                .Select(number => new RemovedComponent(number, "chosen", summaries[number - 1].Map)),
        ];
    }

    private static List<RemovedComponent> Artifacts(IcaResult ica, IcaInput input, List<Reference> references)
    {
        ComponentSummary[] summaries = ComponentSummary.Of(ica, input);
        int[] all = [.. Enumerable.Range(0, input.Channels.Length)];
        List<RemovedComponent> artifacts = [];
        for (int k = 0; k < summaries.Length; k++)
        {
            string? reason = null;
            if (references.Count > 0)
            {
                reason = Resemblance(references, Source(ica, k, input.Samples, all.Length, all));
            }

            reason ??= Diagnose(summaries[k], input.Channels);
            if (reason is not null)
            {
                artifacts.Add(new RemovedComponent(k + 1, reason, summaries[k].Map));
            }
        }

        return artifacts;
    }

    /// <summary>Names the first reference that the source correlates with, if any.</summary>
    private static string? Resemblance(List<Reference> references, double[] source)
    {
        foreach ((string name, float[] values) in references)
        {
            int[] both = [.. Enumerable.Range(0, source.Length).Where(t => double.IsFinite(source[t] + values[t]))];
            double r = Scores.AbsoluteCorrelation(both.Select(t => source[t]), both.Select(t => (double)values[t]));
            if (r >= SameSourceCorrelation)
            {
                return $"follows {name} (r = {r:F2})";
            }
        }

        return null;
    }

    /// <summary>The EOG and ECG channels that are not being cleaned, filtered as ICA's input is.</summary>
    private static List<Reference> References(
        LoadedRecording recording,
        int[] cleaned,
        IcaInput input,
        CancellationToken cancellation
    )
    {
        int[] channels =
        [
            .. recording.Signal.IndicesOf(ChannelKind.Eog),
            .. recording.Signal.IndicesOf(ChannelKind.Ecg),
        ];
        List<Reference> references = [];
        foreach (string name in recording.NamesOf(channels.Except(cleaned)))
        {
            IcaInput filtered = IcaInput.Read(recording.ToRecording(), [name], FitAboveHz, cancellation, input.Pieces);
            references.Add(new Reference(name, filtered.Samples));
        }

        return references;
    }

    // Only the source's changes around its mean are removed, so the channels keep their offsets.
    private static void SubtractSource(double[] source, double[] map, LoadedRecording cleaned, int[] channels)
    {
        double mean = source.Where(double.IsFinite).Average();
        int width = cleaned.Width;
        foreach ((int start, int count) in cleaned.Blocks(0, cleaned.Length))
        {
            float[] rows = cleaned.Rows(start, count).ToArray();
            for (int t = 0; t < count; t++)
            {
                double change = source[start + t] - mean;
                for (int c = 0; c < channels.Length && double.IsFinite(change); c++)
                {
                    rows[(t * width) + channels[c]] -= (float)(map[c] * change);
                }
            }

            cleaned.Replace(start, rows);
        }
    }

    private static List<string> Warnings(IcaResult ica, IcaInput input, int removedCount)
    {
        List<string> warnings = [];
        if (!ica.Converged)
        {
            warnings.Add(
                $"ICA had not converged after {ica.Iterations} iterations, "
                    + "so a removed component may hold brain signal too. Try fewer --components."
            );
        }

        if (removedCount == 0)
        {
            warnings.Add(
                "No component looks like an artifact, so the signal is unchanged. "
                    + "See them all with 'bci ica --high-pass 1 --report', and name some with --remove."
            );
        }

        if (input.MissingSamples > 0)
        {
            warnings.Add($"{input.MissingSamples} samples with a missing value are left as they were.");
        }

        if (input.Shortening is { } shortening)
        {
            warnings.Add($"{shortening} All of it is cleaned.");
        }

        return warnings;
    }

    private static double[] Source(IcaResult ica, int component, LoadedRecording recording, int[] channels)
    {
        double[] source = new double[recording.Length];
        foreach ((int start, int count) in recording.Blocks(0, recording.Length))
        {
            Source(ica, component, recording.Rows(start, count), recording.Width, channels).CopyTo(source, start);
        }

        return source;
    }

    private static double[] Source(IcaResult ica, int component, ReadOnlySpan<float> samples, int width, int[] channels)
    {
        double[] source = new double[samples.Length / width];
        for (int t = 0; t < source.Length; t++)
        {
            for (int c = 0; c < channels.Length; c++)
            {
                source[t] += ica.Unmixing[component, c] * samples[(t * width) + channels[c]];
            }
        }

        return source;
    }

    private sealed record Reference(string Name, float[] Values);
}
