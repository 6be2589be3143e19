using Bci.Core;
using Bci.Formats.Files;
using Bci.Runtime.Devices;
using Bci.Runtime.Lsl;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Sessions.Settings;

namespace Bci.Sessions.Runs;

/// <summary>
/// The network outputs and the devices that the settings ask for. They outlast a run, so that clients stay connected.
/// </summary>
/// <param name="source">The address of the amplifier, or the recording that stands in for one.</param>
internal sealed class SessionOutputs(
    RuntimeSettings settings,
    string source,
    Action<string> warn,
    Action<string>? inform = null
) : IDisposable
{
    private readonly List<IDecisionOutput> _outputs = [];

    // The model is no part of it, so that clients stay with a station whose user calibrates again.
    private readonly LslStation _station = new($"{Environment.CurrentDirectory}\n{source}");
    private string[] _classNames = [];
    private LslOutlet? _events;
    private volatile DeviceSet? _devices;

    /// <summary>From any thread. Empty until the devices have been opened.</summary>
    public IReadOnlyList<DeviceStatus> Devices => _devices?.Statuses ?? [];

    /// <summary>Refuses to put a decision log in place of anything but an earlier one of no recording.</summary>
    public static void RequireLogPath(string? path)
    {
        if (path is null)
        {
            return;
        }

        AtomicFile.RequireWritable(path);
        ReadOnlySpan<byte> header = "sample,state,class"u8;
        byte[] start = new byte[header.Length];
        using FileStream? existing = File.Exists(path) ? File.OpenRead(path) : null;
        bool hasContent = existing?.Read(start) > 0;
        bool belongsToRecording = path.EndsWith(".bci-decisions.csv", StringComparison.OrdinalIgnoreCase);
        if (hasContent && (belongsToRecording || !header.SequenceEqual(start)))
        {
            throw new BadInputException(
                $"'{path}' exists and is a part of a recording or no decision log at all, so it is not overwritten. "
                    + "Choose another name for --decisions."
            );
        }
    }

    /// <summary>Opens the devices, switched off, unless they are open. One that fails is tried again.</summary>
    public void OpenDevices()
    {
        if (_devices is null && settings.Outputs.Devices.Length > 0)
        {
            DevicePlan[] plans = DevicePlan.Of(settings.Outputs.Devices, "the settings");
            _devices = new DeviceSet(plans, settings.StaleAfterMs, warn, inform);
        }
    }

    /// <summary>Opens the outputs for a model's classes, unless they are open for the same.</summary>
    public void OpenFor(ModelDescription model)
    {
        OpenDevices();
        string[] names = model.ClassNames();
        if (names.SequenceEqual(_classNames))
        {
            return;
        }

        CloseDecisionOutputs();
        _classNames = names;
        _devices?.Bind(model);
        if (settings.Outputs.UdpTarget("the settings") is { } target)
        {
            _outputs.Add(new UdpOutput(target.Resolve(), names));
        }

        if (LslName(warnIfMissing: true) is { } name)
        {
            _outputs.Add(new LslOutput(name, names, _station, warn));
            _outputs.Add(new LslFeedbackOutput(name, names, _station));
        }
    }

    /// <summary>Opens the LSL stream of cues, phases and outcomes, unless it is open or switched off.</summary>
    /// <remarks>It opens the devices too, so that a missing one is found before a calibration and not after.</remarks>
    public void OpenEvents()
    {
        OpenDevices();
        if (_events is null && LslName(warnIfMissing: false) is { } name)
        {
            _events = LslOutlet.ForMarkers($"{name}-Events", "Markers", _station);
        }
    }

    public void PublishEvent(string label, double seconds) => _events?.Push(label, seconds);

    /// <param name="decodes">Whether the run has a model, for which <see cref="OpenFor"/> was called.</param>
    public PipelineOptions Options(bool decodes, params IEnumerable<IDecisionOutput?> further) =>
        new()
        {
            Outputs = decodes ? [.. _devices?.Outputs ?? [], .. _outputs, .. further.OfType<IDecisionOutput>()] : [],
            BudgetMs = settings.BudgetMs,
            StaleAfterMs = settings.StaleAfterMs,
            Learn = settings.Learn,
            Notify = warn,
            Inform = inform,
        };

    public void Dispose()
    {
        _devices?.Dispose();
        _devices = null;
        CloseDecisionOutputs();
        _events?.Dispose();
    }

    private string? LslName(bool warnIfMissing)
    {
        string? name = settings.Outputs.Lsl;
        if (!OutputSettings.IsOn(name))
        {
            return null;
        }

        // The stream is on by default, so a lab that has no use for LSL is only told.
        if (name == OutputSettings.DefaultLslName && LslLibrary.Problem is { } problem)
        {
            if (warnIfMissing)
            {
                warn($"Decisions are not published over LSL (--lsl none says so too). {problem}");
            }

            return null;
        }

        return name;
    }

    private void CloseDecisionOutputs()
    {
        foreach (IDisposable output in _outputs.OfType<IDisposable>())
        {
            output.Dispose();
        }

        _outputs.Clear();
    }
}
