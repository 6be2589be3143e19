using System.Globalization;
using System.IO.Compression;
using Bci.Calibration.Classifiers;
using Bci.Core;

namespace Bci.Calibration.Functional;

/// <summary>
/// Xie's paper has no simulation, so this holds ours, and its worked example on the Bonn segments (Andrzejak et al.
/// 2001).
/// </summary>
internal static class SpectraStudy
{
    private const double BonnRateHz = 173.61;
    private const int BonnSamples = 4097;

    // The letter that begins the files of sets A to E.
    private const string FileLetters = "ZONFS";

    /// <summary>
    /// 200 windows of noise and a sine near 10 Hz, whose amplitude is 1 in the even ones and 0.5 in the odd ones.
    /// </summary>
    public static double[][] Windows(int seed)
    {
        var random = new Random(seed);
        double[] times = Simulated.Times(500, 250);
        double[][] windows = new double[200][];
        for (int w = 0; w < windows.Length; w++)
        {
            double amplitude = w % 2 == 0 ? 1 : 0.5;
            double hz = 9.5 + random.NextDouble();
            double phase = 2 * random.NextDouble();
            windows[w] = Array.ConvertAll(times, t =>
                (amplitude * double.SinPi((2 * hz * t) + phase)) + random.Noise()
            );
        }

        return windows;
    }

    /// <summary>Two scores and LDA, fitted on the first half of the windows and scored on the second.</summary>
    public static (double Accuracy, double[][] Scores) HeldOut(int seed)
    {
        double[][] windows = Windows(seed);
        double[][] scores = new SpectralFpca(windows[..100], 250).Scores(windows);
        float[][] features = [.. scores.Select(row => Array.ConvertAll(row, score => (float)score))];
        int[] train = [.. Enumerable.Range(0, 100)];
        ITrainedClassifier lda = new Lda().Fit(
            new Examples(features[..100], [.. train.Select(w => w % 2)], train, 2),
            new FitContext()
        );
        float[] probabilities = new float[2];
        int right = 0;
        for (int w = 100; w < 200; w++)
        {
            lda.Predict(features[w], probabilities);
            right += probabilities[w % 2] > 0.5 ? 1 : 0;
        }

        return (right / 100.0, scores[100..]);
    }

    public static Reproduction Simulate(int runs, FitContext context)
    {
        (double Accuracy, double[][] Scores)[] results = Simulated.Runs(runs, context, HeldOut);
        double[] Column(int label, int score) =>
            [.. results[0].Scores.Where((_, w) => w % 2 == label).Select(row => row[score])];
        return new Reproduction(
            "Spectral FPCA (Xie)",
            $"{runs} sets of 200 noisy windows with a 10 Hz sine of amplitude 1 or 0.5; two scores and LDA, "
                + "fitted on half.",
            [
                new("held-out accuracy, mean", results.Average(result => result.Accuracy), "no simulation"),
                new("held-out accuracy, worst", results.Min(result => result.Accuracy)),
            ],
            [
                new(
                    "Held-out windows",
                    "Score 1",
                    "Score 2",
                    [("amplitude 1", Column(0, 0), Column(0, 1)), ("amplitude 0.5", Column(1, 0), Column(1, 1))],
                    Dots: true
                ),
            ]
        );
    }

    /// <summary>
    /// [set][segment][sample], from a zip archive or a folder with files such as Z001.txt, one number a line.
    /// </summary>
    public static double[][][] ReadBonn(string path)
    {
        try
        {
            using ZipArchive? zip = Directory.Exists(path) ? null : ZipFile.OpenRead(path);
            Dictionary<string, Func<Stream>> files = zip is null ? FilesIn(path) : FilesIn(zip);
            return [.. FileLetters.Select(letter => ReadSet(letter, files))];
        }
        catch (Exception cause) when (cause is InvalidDataException or FormatException)
        {
            throw new BadInputException(
                $"'{path}' is not the Bonn data set: {cause.Message} Give the zip archive or folder with "
                    + "Z001.txt to S100.txt.",
                cause
            );
        }
    }

    /// <summary>
    /// Fits on segments 1 to 50 of sets C, D and E, with the paper's 200 frequencies, and scores segments 51 to 100.
    /// </summary>
    public static Reproduction Bonn(double[][][] sets)
    {
        double[][] train = [.. sets[2..].SelectMany(set => set[..50])];
        double[][] test = [.. sets[2..].SelectMany(set => set[50..])];
        int[] seizure = [.. Enumerable.Range(0, 150).Select(segment => segment / 100)];
        SpectralFpca Fit(int splines, double highHz) => new(train, BonnRateHz, new SpectralOptions(0, highHz, splines));

        // A score's sign is arbitrary, so the training segments say which way set E lies.
        double Auc(Func<double[][], double[]> measure)
        {
            double heldOut = Scores.Auc(measure(test), seizure);
            return Scores.Auc(measure(train), seizure) >= 0.5 ? heldOut : 1 - heldOut;
        }

        double FirstScoreAuc(SpectralFpca fitted) =>
            Auc(segments => [.. fitted.Scores(segments).Select(row => row[0])]);
        const double PaperHz = 200 * BonnRateHz / BonnSamples;
        SpectralFpca paper = Fit(5, PaperHz);
        SpectralFpca fine = Fit(50, PaperHz);
        SpectralFpca wide = Fit(30, 30);
        double[] probe = paper.Summarise(sets[3][..50]).Mean;
        double[][] scores = paper.Scores(test);
        double[][] means = [.. sets.Select(set => wide.Summarise(set).Mean)];
        double Alpha(int set) => means[set].Where((_, k) => wide.FrequenciesHz[k] is >= 8 and < 13).Sum();
        return new Reproduction(
            "The Bonn segments (Xie)",
            "Set E against C and D, fitted on segments 1 to 50 of each and scored on 51 to 100. "
                + "The segments share a few people, so this is no clinical result. Data: Andrzejak et al. 2001.",
            [
                new("held-out AUC of score 1, 5 splines, to 8.5 Hz", FirstScoreAuc(paper), "separates E, by eye"),
                new("the same with 50 splines", FirstScoreAuc(fine), "5 look best"),
                new("the same with 30 splines, to 30 Hz", FirstScoreAuc(wide)),
                new("held-out AUC of the probe that is set D's mean", Auc(segments => paper.Probe(segments, probe))),
                new("share of the variance in score 1", paper.VarianceShares[0]),
                new("alpha power of set B over set A", Alpha(1) / Alpha(0), "calls A eyes closed"),
            ],
            [
                new("Held-out segments", "Score 1", "Score 2", [.. scores.Chunk(50).Select(ScoresOfSet)], Dots: true),
                new("Mean smoothed spectra", "Hz", "dB", [.. means.Select(SpectrumOfSet)]),
            ]
        );

        static (string, double[], double[]) ScoresOfSet(double[][] rows, int set) =>
            ($"set {"CDE"[set]}", [.. rows.Select(row => row[0])], [.. rows.Select(row => row[1])]);

        (string, double[], double[]) SpectrumOfSet(double[] mean, int set) =>
            ($"set {"ABCDE"[set]}", [.. wide.FrequenciesHz], Array.ConvertAll(mean, power => 10 * Math.Log10(power)));
    }

    private static Dictionary<string, Func<Stream>> FilesIn(string folder)
    {
        Dictionary<string, Func<Stream>> files = [];
        foreach (string file in Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories))
        {
            files.TryAdd(Path.GetFileName(file).ToUpperInvariant(), () => File.OpenRead(file));
        }

        return files;
    }

    private static Dictionary<string, Func<Stream>> FilesIn(ZipArchive zip)
    {
        Dictionary<string, Func<Stream>> files = [];
        foreach (ZipArchiveEntry entry in zip.Entries)
        {
            files.TryAdd(entry.Name.ToUpperInvariant(), entry.Open);
        }

        return files;
    }

    /// <param name="files">By their names in upper case.</param>
    private static double[][] ReadSet(char letter, Dictionary<string, Func<Stream>> files)
    {
        double[][] segments = new double[100][];
        for (int i = 0; i < segments.Length; i++)
        {
            string name = $"{letter}{i + 1:000}.TXT";
            if (!files.TryGetValue(name, out Func<Stream>? open))
            {
                throw new FormatException($"It lacks {name}.");
            }

            segments[i] = ReadSegment(name, open);
        }

        return segments;
    }

    private static double[] ReadSegment(string name, Func<Stream> open)
    {
        using var reader = new StreamReader(open());

        // The read is bounded, so that a wrong file of any size is refused cheaply.
        char[] buffer = new char[32 * BonnSamples];
        string text = new(buffer, 0, reader.ReadBlock(buffer));
        string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words.Length != BonnSamples)
        {
            throw new FormatException($"{name} holds {words.Length} values, not {BonnSamples}.");
        }

        return Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture));
    }
}
