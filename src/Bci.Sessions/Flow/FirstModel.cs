using Bci.Calibration;
using Bci.Calibration.Auto;
using Bci.Calibration.Export;
using Bci.Calibration.Training;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Sources;

namespace Bci.Sessions.Flow;

/// <summary>The model that gives feedback in a run until one has been trained on that run's own trials.</summary>
/// <param name="IsBlank">Whether it only gives even odds.</param>
internal sealed record FirstModel(Model Model, bool IsBlank) : IDisposable
{
    /// <summary>
    /// Yesterday's model if one is given, or else other people's if that fits the cap and the classes.
    /// </summary>
    public static FirstModel For(CalibrationOptions options, SignalInfo signal)
    {
        if (!options.From.IsEmpty)
        {
            return new FirstModel(Given(options, signal), IsBlank: false);
        }

        if (StartModel.For(options, signal) is { } bytes)
        {
            return new FirstModel(Model.FromBytes(bytes, "of other people"), IsBlank: false);
        }

        byte[] blank = BlankModel.For(options.Classes, options.RestClass, signal);
        return new FirstModel(Model.FromBytes(blank), IsBlank: true);
    }

    /// <summary>Keeps a rehearsed person out of the other people that their own model starts from.</summary>
    public static CalibrationOptions WithoutRehearsed(CalibrationOptions options, ISignalSource source)
    {
        List<Fingerprint> fingerprints = [.. options.LeftOut];
        foreach (string path in (source as StandInSource)?.Paths ?? [])
        {
            using IRecording recording = Recordings.Open(path);
            fingerprints.Add(FingerprintReader.Read(recording, CancellationToken.None));
        }

        return options with
        {
            LeftOut = fingerprints,
        };
    }

    public void Dispose() => Model.Dispose();

    private static Model Given(CalibrationOptions options, SignalInfo signal)
    {
        Model model = Model.FromBytes(options.From.ToArray(), "to start from");
        if (Fits(model.Description, options.Classes, signal))
        {
            return model;
        }

        string classes = string.Join(", ", model.Description.ClassNames());
        model.Dispose();
        throw new BadInputException(
            $"The model to start from does not fit this run. It needs its own channels, and the classes {classes} "
                + "in that order. Start without it, or change the classes."
        );
    }

    private static bool Fits(ModelDescription model, IReadOnlyList<ClassCue> classes, SignalInfo signal)
    {
        HashSet<string> present = [.. signal.Channels.Select(channel => ChannelNames.Key(channel.Name))];
        IEnumerable<string> names = classes.Select(known => known.Name);
        return model.ClassNames().SequenceEqual(names, StringComparer.OrdinalIgnoreCase)
            && model.Channels.All(channel => present.Contains(ChannelNames.Key(channel)));
    }
}
