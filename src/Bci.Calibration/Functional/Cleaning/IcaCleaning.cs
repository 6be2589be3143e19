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
    private const double SameSource = 0.6;

    /// <param name="cleaned">[sample, channel]: a copy of the recording's samples, changed in place.</param>
    public static Subtraction Subtract(
        LoadedRecording recording,
        float[] cleaned,
        int[] channels,
        CleanOptions options,
        FitContext context
    )
    {
        IIcaMethod method = IcaMethods.Find(options.Method);
        IcaInput input =
            channels.Length >= 2
                ? IcaInput.Read(recording.ToRecording(), recording.NamesOf(channels), FitAboveHz, context.Cancellation)
                : throw new BadInputException("ICA needs at least 2 channels to remove anything, and there is 1.");
        IcaResult ica = method.Fit(input.Samples, channels.Length, options.Components, context);
        int count = ica.Unmixing.GetLength(0);
        if (options.Remove?.Where(number => number < 1 || number > count).ToArray() is [var unknown, ..])
        {
            throw new BadInputException(
                $"There is no component {unknown} to remove. "
                    + $"Choose from 1 to {count}, as 'bci ica --high-pass 1' numbers them."
            );
        }

        ComponentSummary[] summaries = ComponentSummary.Of(ica, input);
        (string Name, double[] Values)[] references = options.Remove is null
            ? References(recording, channels, context.Cancellation)
            : [];
        string? Reason(int k) =>
            options.Remove is { } chosen
                ? chosen.Contains(k + 1)
                    ? "chosen"
                    : null
                : Resemblance(references, () =>
                    Source(ica, k, input.Samples, channels.Length, [.. Enumerable.Range(0, channels.Length)])
                ) ?? Diagnose(summaries[k], input.Channels);
        RemovedComponent[] removed =
        [
            .. from k in Enumerable.Range(0, count)
            let reason = Reason(k)
            where reason is not null
            select new RemovedComponent(k + 1, reason, summaries[k].Map),
        ];
        foreach (RemovedComponent component in removed)
        {
            double[] source = Source(ica, component.Number - 1, recording.Samples, recording.Width, channels);
            double[] map = [.. component.Map];
            double mean = source.Where(double.IsFinite).Average();
            for (int t = 0; t < source.Length; t++)
            {
                for (int c = 0; c < channels.Length && double.IsFinite(source[t]); c++)
                {
                    cleaned[(t * recording.Width) + channels[c]] -= (float)(map[c] * (source[t] - mean));
                }
            }
        }

        string?[] warnings =
        [
            ica.Converged
                ? null
                : $"ICA had not converged after {ica.Iterations} iterations, "
                    + "so a removed component may hold brain signal too. Try fewer --components.",
            removed.Length > 0
                ? null
                : "No component looks like an artifact, so the signal is unchanged. "
                    + "See them all with 'bci ica --high-pass 1 --report', and name some with --remove.",
            input.Samples.Chunk(channels.Length).Count(sample => !TensorPrimitives.IsFiniteAll<float>(sample))
                is > 0
                    and var missing
                ? $"{missing} samples with a missing value are left as they were."
                : null,
        ];
        return new Subtraction(removed, [.. warnings.OfType<string>()]);
    }

    /// <summary>Names the artifact that a component's map and spectrum point to, if any.</summary>
    internal static string? Diagnose(ComponentSummary component, IReadOnlyList<string> channels)
    {
        double[] Band(double lowHz, double highHz) =>
            [
                .. component.Density.Where(
                    (_, bin) => (bin + 1) * component.BinHz >= lowHz && (bin + 1) * component.BinHz < highHz
                ),
            ];
        double Share(double lowHz, double highHz) => Band(lowHz, highHz).Sum() / component.Density.Sum();

        // Fp, AF and F7/F8 lie more than half way from the ears to the nose.
        // Without positions, only the spikiness of blinks is left to go by.
        bool eyelike = Montage.PositionOf(channels[TensorPrimitives.IndexOfMaxMagnitude<double>(component.Map)])
            is { } peak
            ? peak.Y > 0.55 && peak.Z < 0.45
            : component.Kurtosis > 5;
        return eyelike && Share(0, 5) > 0.6 ? "eye: slow and frontal"
            : Math.Max(Share(48, 52.5), Share(58, 62.5)) > 0.5 ? "mains"
            : Band(25, 45) is { Length: > 0 } fast
            && fast.Average() > Band(7, 20).DefaultIfEmpty(double.NaN).Average()
            && component.Kurtosis > 1
                ? "muscle: bursts that grow with frequency"
            : null;
    }

    private static string? Resemblance((string Name, double[] Values)[] references, Func<double[]> component)
    {
        double[] source = references.Length > 0 ? component() : [];
        return references
            .Select(reference =>
            {
                int[] both =
                [
                    .. Enumerable.Range(0, source.Length).Where(t => double.IsFinite(source[t] + reference.Values[t])),
                ];
                double r = Scores.AbsoluteCorrelation(
                    both.Select(t => source[t]),
                    both.Select(t => reference.Values[t])
                );
                return r >= SameSource ? $"follows {reference.Name} (r = {r:F2})" : null;
            })
            .FirstOrDefault(reason => reason is not null);
    }

    private static (string Name, double[] Values)[] References(
        LoadedRecording recording,
        int[] cleaned,
        CancellationToken cancellation
    ) =>
        [
            .. recording
                .NamesOf(
                    recording
                        .Signal.IndicesOf(ChannelKind.Eog)
                        .Concat(recording.Signal.IndicesOf(ChannelKind.Ecg))
                        .Except(cleaned)
                )
                .Select(name =>
                    (
                        name,
                        Array.ConvertAll(
                            IcaInput.Read(recording.ToRecording(), [name], FitAboveHz, cancellation).Samples,
                            value => (double)value
                        )
                    )
                ),
        ];

    private static double[] Source(IcaResult ica, int component, float[] samples, int width, int[] channels)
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
}
