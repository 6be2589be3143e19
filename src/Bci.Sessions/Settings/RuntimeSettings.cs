using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using Bci.Core.Control;
using Bci.Formats.Text;
using Bci.Runtime.Devices;
using Bci.Runtime.Settings;
using Bci.Runtime.Sources;

namespace Bci.Sessions.Settings;

/// <summary>runtime.json: what belongs to the lab rather than to a model. runtime.schema.json has each key.</summary>
internal sealed class RuntimeSettings
{
    public const string FileName = "runtime.json";

    public int Version { get; } = 1;

    public string Source { get; set; } = "lsl:type=EEG";

    public string? Markers { get; set; }

    public string? Device { get; set; }

    public string? Cap { get; set; }

    public string? Unit { get; set; }

    public double? MainsHz { get; set; }

    public double ConnectSeconds { get; set; } = 10;

    public double BudgetMs { get; set; } = 10;

    /// <summary>Whether cued feedback trials correct the classifier as they go.</summary>
    public bool Learn { get; set; }

    /// <summary>Null is self-paced, except that a session follows its verdict.</summary>
    public ControlMode? Control { get; set; }

    public double StaleAfterMs { get; set; } = 200;

    public string Protocol { get; set; } = "graz";

    public string FeedbackProtocol { get; set; } = "graz-feedback";

    /// <summary>Null or "none" for no rest baseline.</summary>
    public string? BaselineProtocol { get; set; }

    public int FeedbackRuns { get; set; } = 2;

    public string Recordings { get; set; } = "recordings";

    /// <summary>The model with which the service starts to decode; null only watches the signal.</summary>
    public string? Model { get; set; }

    public OutputSettings Outputs { get; set; } = new();

    public WindowSettings Window { get; set; } = new();

    public ServiceSettings Service { get; set; } = new();

    /// <param name="path">Null for runtime.json in the current folder, or the defaults if there is none.</param>
    public static RuntimeSettings Load(string? path)
    {
        if (path is null && !File.Exists(FileName))
        {
            return new RuntimeSettings();
        }

        path ??= FileName;
        RuntimeSettings settings = JsonSettings.Read(path, SettingsJson.Default.RuntimeSettings);
        settings.Validate($"'{path}'");

        // The files that it names are found from its own folder, wherever bci is started.
        string folder = Path.GetDirectoryName(path) ?? "";
        settings.Device = Locate(settings.Device, folder);
        settings.Cap = Locate(settings.Cap, folder);
        settings.Protocol = Locate(settings.Protocol, folder);
        settings.BaselineProtocol = Locate(settings.BaselineProtocol, folder);
        settings.FeedbackProtocol = Locate(settings.FeedbackProtocol, folder);
        settings.Model = Locate(settings.Model, folder);
        settings.Service.Certificate = Locate(settings.Service.Certificate, folder);
        settings.Service.Key = Locate(settings.Service.Key, folder);
        settings.Recordings = Path.Combine(folder, settings.Recordings);
        return settings;
    }

    public SourceOptions ToSourceOptions() =>
        new()
        {
            Markers = Markers,
            Device = Device,
            Cap = Cap,
            Unit = Unit,
            TimeoutSeconds = ConnectSeconds,
        };

    public Tuning ToTuning() =>
        new()
        {
            Control = Control,
            Limit = Outputs.Commands,
            DwellMs = Outputs.DwellMs,
            RefractoryMs = Outputs.RefractoryMs,
        };

    /// <param name="where">What messages call the origin of the values.</param>
    public void Validate(string where)
    {
        var limits = new SettingLimits(where);
        limits.Require("mainsHz", MainsHz ?? 50, 16, 60);
        limits.Require("connectSeconds", ConnectSeconds, 0.1, 86_400);
        limits.Require("budgetMs", BudgetMs, 0.0001, 10_000);
        limits.Require("staleAfterMs", StaleAfterMs, 20, 10_000);
        limits.Require("feedbackRuns", FeedbackRuns, 0, 100);
        limits.Require("outputs.dwellMs", Outputs.DwellMs ?? 0, 0, 60_000);
        limits.Require("outputs.refractoryMs", Outputs.RefractoryMs ?? 0, 0, 600_000);
        limits.Require("window.display", Window.Display, 1, 64);
        _ = Outputs.UdpTarget(where);
        Service.Validate(where);
        _ = DevicePlan.Of(Outputs.Devices, where);
    }

    /// <summary>
    /// The file of that name in the folder, or else the name as it is, which may be that of a built-in.
    /// </summary>
    [return: NotNullIfNotNull(nameof(name))]
    private static string? Locate(string? name, string folder)
    {
        if (name is null)
        {
            return null;
        }

        string file = Path.Combine(folder, name);
        return File.Exists(file) ? file : name;
    }
}

internal sealed class OutputSettings
{
    public const string DefaultLslName = "BCI";

    /// <summary>The name of the LSL stream of decisions; null or "none" for no stream.</summary>
    public string? Lsl { get; set; } = DefaultLslName;

    /// <summary>PORT or HOST:PORT; null or "none" to send nothing.</summary>
    public string? Udp { get; set; }

    /// <summary>Null is always.</summary>
    public CommandLimit? Commands { get; set; }

    /// <summary>Null leaves it to the model.</summary>
    public double? DwellMs { get; set; }

    /// <inheritdoc cref="DwellMs"/>
    public double? RefractoryMs { get; set; }

    public DeviceSettings[] Devices { get; set; } = [];

    public static bool IsOn([NotNullWhen(true)] string? output) =>
        output is not null && !output.Equals("none", StringComparison.OrdinalIgnoreCase);

    public Endpoint? UdpTarget(string where) => IsOn(Udp) ? Endpoint.Parse(Udp, $"In {where}, outputs.udp") : null;
}

internal sealed class WindowSettings
{
    /// <summary>Counted from 1.</summary>
    public int Display { get; set; } = 1;

    public bool FullScreen { get; set; }

    public FeedbackTask Task { get; set; }
}

internal enum FeedbackTask
{
    /// <summary>The Graz bar grows with the evidence for a class.</summary>
    [JsonStringEnumMemberName("bar")]
    Bar,

    /// <summary>A cursor moves with that evidence, and should reach the cued target.</summary>
    [JsonStringEnumMemberName("cursor")]
    Cursor,
}

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    UseStringEnumConverter = true,
    WriteIndented = true,
    NewLine = "\n"
)]
[JsonSerializable(typeof(RuntimeSettings))]
internal sealed partial class SettingsJson : JsonSerializerContext;
