using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats;

namespace Bci.Cli.Options;

/// <summary>The options of every command that opens a recording.</summary>
internal sealed class RecordingOptions
{
    private readonly Option<string[]> _events = new("--events")
    {
        Description =
            "Events or class labels kept apart from the signal. "
            + "With several recordings, give it once for each, in their order.",
        HelpName = "FILE",
    };

    private readonly Option<string> _stream = new("--stream")
    {
        Description = "The stream to read from an XDF file, by name or number.",
        HelpName = "NAME",
    };
    private readonly Option<double?> _rate = new("--file-rate")
    {
        Description = "The sampling rate of a text file or MATLAB array that does not state it.",
        HelpName = "HZ",
    };

    private readonly Option<string> _variables = new("--variables")
    {
        Description = "The variables of a MATLAB file that hold the signal and, if it has them, the classes.",
        HelpName = "SIGNAL[,CLASSES]",
    };
    private readonly Option<string> _axes = new("--axes")
    {
        Description = "That signal's dimensions in their order. Default: by its shape.",
        HelpName = "trial,channel,time",
    };
    private readonly Option<double?> _cueAt = new("--cue-at")
    {
        Description = "How long after the start of each trial of a MATLAB file its cue comes.",
        HelpName = "SECONDS",
    };
    private readonly Option<string> _cap;
    private readonly Option<string> _device;

    public RecordingOptions(Command command)
    {
        _cap = DeviceOptions.Cap(command);
        _device = DeviceOptions.Device(command);
        command.Add(Unit);
        command.Add(_events);
        command.Add(_stream);
        command.Add(_rate);
        command.Add(_variables);
        command.Add(_axes);
        command.Add(_cueAt);
    }

    public Option<string> Unit { get; } =
        new("--unit")
        {
            Description = "The true unit of the signal, where it states none or a wrong one.",
            HelpName = "V|mV|uV",
        };

    public bool AreGiven(Invocation call) =>
        call.Get(_events) is { Length: > 0 }
        || (call.Get(Unit) ?? call.Get(_stream)) is not null
        || call.Get(_rate) is not null;

    /// <summary>Opens one recording for analysis. The caller shows its warnings.</summary>
    public IRecording Open(Invocation call, string path) => OpenForAnalysis(path, For(call, 0, 1));

    /// <summary>Opens one recording of any rate, for a command that only describes or copies it.</summary>
    public IRecording OpenAtAnyRate(Invocation call, string path) => Recordings.Open(path, For(call, 0, 1));

    /// <summary>Opens several recordings, or none if one is refused. A folder stands for all that it holds.</summary>
    /// <remarks>The caller shows their warnings and disposes them.</remarks>
    /// <param name="areBeside">
    /// True if --cap is meant for another signal, so that those which name sites keep them.
    /// </param>
    public IRecording[] OpenAll(Invocation call, IReadOnlyList<string> paths, bool areBeside = false)
    {
        paths = [.. paths.SelectMany(Recordings.Find)];
        List<IRecording> opened = [];
        try
        {
            foreach ((int index, string path) in paths.Index())
            {
                opened.Add(OpenForAnalysis(path, For(call, index, paths.Count) with { KeepsSites = areBeside }));
            }

            return [.. opened];
        }
        catch
        {
            foreach (IRecording recording in opened)
            {
                recording.Dispose();
            }
            throw;
        }
    }

    /// <summary>How to read one of several recordings.</summary>
    /// <param name="index">Counted from 0.</param>
    public ReadOptions For(Invocation call, int index, int count)
    {
        string[] events = [.. (call.Get(_events) ?? []).SelectMany(Wildcards.Expand)];
        if (events.Length != 0 && events.Length != count)
        {
            throw new BadInputException(
                $"--events is given {events.Length} times for {count} recordings. "
                    + "Give it once for each, in their order."
            );
        }

        if (call.Get(_cueAt) is { } seconds && !(seconds >= 0 && double.IsFinite(seconds)))
        {
            throw new BadInputException($"--cue-at is {seconds}. Give 0 seconds or more.");
        }

        return new ReadOptions
        {
            Unit = call.Get(Unit),
            Cap = call.Get(_cap),
            Device = call.Get(_device),
            EventsPath = events.ElementAtOrDefault(index),
            Stream = call.Get(_stream),
            SampleRateHz = call.Get(_rate),
            Variables = call.Get(_variables),
            Axes = call.Get(_axes),
            CueSeconds = call.Get(_cueAt),
            Cancellation = call.Stop,
        };
    }

    private static IRecording OpenForAnalysis(string path, ReadOptions options)
    {
        IRecording recording = Recordings.Open(path, options);
        try
        {
            SignalLimits.RequireAnalysable(recording);
            return recording;
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }
}
