using System.Collections.Concurrent;
using Bci.Core;
using Bci.Runtime.Learning;
using Bci.Runtime.Quality;

namespace Bci.Runtime.Pipeline;

/// <summary>A model's decoder for one run, with its learner if the run learns.</summary>
internal sealed class RunDecoder : IDisposable
{
    private readonly IClassifier _classifier;

    /// <exception cref="BadInputException">The signal does not fit the model.</exception>
    public RunDecoder(Model model, SignalInfo signal, string signalName, bool learns, Action<string> tell)
    {
        _classifier = model.CreateClassifier();
        try
        {
            Learner = learns ? new TrialLearner(model, _classifier, signal.SampleRateHz, tell) : null;
            Decoder = new BciDecoder(model.Description, Learner ?? _classifier, signal, signalName);
            Faults = new FaultReporter(Decoder);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public BciDecoder Decoder { get; }

    public FaultReporter Faults { get; }

    public TrialLearner? Learner { get; }

    public void Dispose()
    {
        Learner?.Dispose();
        (_classifier as IDisposable)?.Dispose();
    }
}

/// <summary>
/// The decoders of a run by number. Each is made ready on another thread, before the event that names it.
/// </summary>
internal sealed class RunModels(SignalInfo signal, string signalName, Action<string> tell) : IDisposable
{
    public const int First = 1;

    private readonly ConcurrentDictionary<int, RunDecoder> _decoders = new();
    private readonly ConcurrentQueue<Model> _owned = new();

    /// <inheritdoc cref="FaultReporter.TellsOfLean"/>
    public bool TellsOfLean { get; init; } = true;

    public RunDecoder? this[int number] => _decoders.GetValueOrDefault(number);

    /// <summary>The outputs have been set up for the first model's classes.</summary>
    public static void RequireSameClasses(Model first, Model other)
    {
        string[] names = first.Description.ClassNames();
        string[] otherNames = other.Description.ClassNames();
        if (!names.SequenceEqual(otherNames, StringComparer.OrdinalIgnoreCase))
        {
            throw new BadInputException(
                $"That model has the classes {string.Join(", ", otherNames)}, "
                    + $"but this run has {string.Join(", ", names)}. Start a new run with it."
            );
        }
    }

    public RunDecoder Add(int number, Model model, bool learns)
    {
        var decoder = new RunDecoder(model, signal, signalName, learns, tell);
        decoder.Faults.TellsOfLean = TellsOfLean;
        this[number]?.Dispose();
        _decoders[number] = decoder;
        return decoder;
    }

    /// <summary>Loads a model that lasts as long as the run.</summary>
    public Model Own(Model model)
    {
        _owned.Enqueue(model);
        return model;
    }

    /// <summary>Only once the decoder thread has ended.</summary>
    public void Dispose()
    {
        foreach (RunDecoder decoder in _decoders.Values)
        {
            decoder.Dispose();
        }

        _decoders.Clear();
        while (_owned.TryDequeue(out Model? model))
        {
            model.Dispose();
        }
    }
}
