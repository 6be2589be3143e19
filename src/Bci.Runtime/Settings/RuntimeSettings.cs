using Bci.Core;
using Bci.Formats.Text;
using Bci.Runtime.Sessions;
using Bci.Runtime.Sources;

namespace Bci.Runtime.Settings;

/// <summary>runtime.json: what belongs to the lab rather than to a model. runtime.schema.json describes each key.</summary>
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

    public double StaleAfterMs { get; set; } = 200;

    public string Protocol { get; set; } = "graz";

    public string FeedbackProtocol { get; set; } = "graz-feedback";

    public int FeedbackRuns { get; set; } = 2;

    public string Recordings { get; set; } = "recordings";

    public OutputSettings Outputs { get; set; } = new();

    public WindowSettings Window { get; set; } = new();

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
        string? Near(string? name) =>
            name is not null && Path.Combine(folder, name) is var file && File.Exists(file) ? file : name;
        (settings.Device, settings.Cap) = (Near(settings.Device), Near(settings.Cap));
        (settings.Protocol, settings.FeedbackProtocol) = (Near(settings.Protocol)!, Near(settings.FeedbackProtocol)!);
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

    /// <param name="where">What messages call the origin of the values.</param>
    public void Validate(string where)
    {
        var limits = new SettingLimits(where);
        limits.Require("mainsHz", MainsHz ?? 50, 16, 60);
        limits.Require("connectSeconds", ConnectSeconds, 0.1, 86_400);
        limits.Require("budgetMs", BudgetMs, 0.0001, 10_000);
        limits.Require("staleAfterMs", StaleAfterMs, 20, 10_000);
        limits.Require("feedbackRuns", FeedbackRuns, 0, 100);
        limits.Require("outputs.dwellMs", Outputs.DwellMs, 0, 60_000);
        limits.Require("outputs.refractoryMs", Outputs.RefractoryMs, 0, 600_000);
        limits.Require("window.display", Window.Display, 1, 64);
        _ = Outputs.UdpTarget(where);
    }
}

internal sealed class OutputSettings
{
    /// <summary>The name of the LSL stream of decisions; null or "none" for no stream.</summary>
    public string? Lsl { get; set; } = "BCI";

    /// <summary>PORT or HOST:PORT; null or "none" to send nothing.</summary>
    public string? Udp { get; set; }

    public double DwellMs { get; set; } = 500;

    public double RefractoryMs { get; set; } = 1000;

    public static bool IsOn([System.Diagnostics.CodeAnalysis.NotNullWhen(true)] string? output) =>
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

/// <param name="Where">What messages call the origin of the values.</param>
internal readonly record struct SettingLimits(string Where)
{
    public void Require(string key, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw new BadInputException($"In {Where}, {key} is {value}. Give a number from {least:0.####} to {most}.");
        }
    }
}
