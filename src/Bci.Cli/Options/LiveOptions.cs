using System.CommandLine;
using Bci.Cli.Live;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Devices;
using Bci.Sessions.Hosting;
using Bci.Sessions.Settings;

namespace Bci.Cli.Options;

[Flags]
internal enum LiveParts
{
    Source = 1,
    Window = 2,

    /// <summary>The budget and the outputs.</summary>
    Decisions = 4,

    /// <summary>The command publishes nothing, not even its cues.</summary>
    Silent = 8,
}

/// <summary>The options that override runtime.json. A command takes the groups that it needs.</summary>
internal sealed class LiveOptions
{
    private readonly Option<string> _config = Text(
        "--config",
        "FILE",
        "The lab's settings. Default: runtime.json in the current folder, if there is one."
    );
    private readonly Option<string> _markers = Text(
        "--markers",
        "NAME|none",
        "The LSL marker stream to take cues from. Default: those that belong to no other amplifier."
    );
    private readonly bool _hasSource;
    private readonly Option<string> _device;
    private readonly Option<string> _cap;
    private readonly Option<string> _unit;
    private readonly Option<double?> _connect = Number(
        "--connect-seconds",
        "N",
        "How long to wait for the source. Default: 10."
    );
    private readonly Option<bool> _headless = new("--headless") { Description = "Open no window." };
    private readonly Option<bool> _fullScreen = new("--fullscreen")
    {
        Description = "Fill the display, and show the person nothing but the task.",
    };
    private readonly Option<int?> _display = new("--display")
    {
        Description = "The display for the window, counted from 1.",
        HelpName = "N",
    };
    private readonly Option<FeedbackTask?> _task = new("--task")
    {
        Description = "The kind of feedback. Default: bar.",
        HelpName = "bar|cursor",
    };
    private readonly Option<bool> _learn = new("--learn")
    {
        Description = "Correct the classifier after each cued trial, for this run only.",
    };
    private readonly Option<double?> _budget = Number(
        "--budget-ms",
        "MS",
        "A decision that takes longer counts as a deadline miss. Default: 10."
    );
    private readonly Option<string> _lsl = Text(
        "--lsl",
        "NAME|none",
        "Publish decisions, commands, feedback and cues as LSL streams of this name."
    );
    private readonly Option<string> _udp = Text(
        "--udp",
        "[HOST:]PORT",
        "Send each decision as JSON over UDP, to this machine unless a host is named."
    );

    private readonly Option<string> _devices = Text(
        "--outputs",
        "NAME,...|none",
        "The devices of runtime.json to drive. Default: all, but none in 'demo' and 'replay'."
    );
    private readonly bool _decodes;

    /// <param name="unit">The command's own --unit, if it has one.</param>
    public LiveOptions(Command command, LiveParts parts, Option<string>? unit = null)
    {
        _unit = unit ?? Text("--unit", "V|mV|uV", "The true unit of the signal, where it states none or a wrong one.");

        // A command without a source does not take these for one.
        _hasSource = parts.HasFlag(LiveParts.Source);
        Command owner = _hasSource ? command : new Command(command.Name);
        _device = DeviceOptions.Device(owner);
        _cap = DeviceOptions.Cap(owner);
        _budget.Aliases.Add("--budget");
        _decodes = parts.HasFlag(LiveParts.Decisions);
        List<Option> options = [];
        if (parts.HasFlag(LiveParts.Source))
        {
            options.AddRange(Source, _markers, _connect);
        }

        if (parts.HasFlag(LiveParts.Source) && unit is null)
        {
            options.Add(_unit);
        }

        if (parts.HasFlag(LiveParts.Window))
        {
            options.AddRange(_headless, _fullScreen, _display);
        }

        if (parts.HasFlag(LiveParts.Window | LiveParts.Decisions))
        {
            options.AddRange(_task, _learn);
        }

        if (parts.HasFlag(LiveParts.Decisions))
        {
            options.AddRange(_budget, _udp, _devices);
        }

        if (!parts.HasFlag(LiveParts.Silent))
        {
            options.Add(_lsl);
        }

        options.Add(_config);
        options.ForEach(command.Add);
    }

    public Option<string> Source { get; } =
        Text(
            "--source",
            "S",
            "lsl:name=X, lsl:type=EEG, rda:HOST:PORT, sim: or rehearse:FILE,left=T1,right=T2,rest=T0. Default: "
                + "lsl:type=EEG."
        );

    public static Option<string> Text(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    public static Option<double?> Number(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    /// <summary>The value of an option that must be above 0.</summary>
    public static double? Positive(Invocation call, Option<double?> option)
    {
        double? value = call.Get(option);
        if (value is { } given && !(given > 0 && double.IsFinite(given)))
        {
            throw new BadInputException($"{option.Name} is {given}. Give a number above 0.");
        }

        return value;
    }

    /// <inheritdoc cref="Screens(RuntimeSettings, bool, Func{SessionOptions, SessionOptions}, CancellationToken)"/>
    public Screens OpenScreens(
        Invocation call,
        RuntimeSettings settings,
        Func<SessionOptions, SessionOptions>? service = null
    ) => new(settings, call.Get(_headless), service, call.Stop);

    /// <param name="labOutputs">False keeps the outputs of runtime.json off, so that no robot moves unasked.</param>
    public RuntimeSettings Read(Invocation call, bool labOutputs = true)
    {
        var settings = RuntimeSettings.Load(call.Get(_config));
        settings.Source = call.Get(Source) ?? settings.Source;
        settings.Markers = call.Get(_markers) ?? settings.Markers;
        settings.Device = call.Get(_device) ?? settings.Device;
        settings.Cap = call.Get(_cap) ?? settings.Cap;
        settings.Unit = call.Get(_unit) ?? settings.Unit;
        settings.ConnectSeconds = call.Get(_connect) ?? settings.ConnectSeconds;
        settings.BudgetMs = call.Get(_budget) ?? settings.BudgetMs;
        settings.Learn = call.Get(_learn) || (labOutputs && settings.Learn);
        settings.Window.FullScreen |= call.Get(_fullScreen);
        settings.Window.Display = call.Get(_display) ?? settings.Window.Display;
        settings.Window.Task = call.Get(_task) ?? settings.Window.Task;
        settings.Outputs.Lsl = call.Get(_lsl) ?? (labOutputs ? settings.Outputs.Lsl : null);
        settings.Outputs.Udp = call.Get(_udp) ?? (labOutputs ? settings.Outputs.Udp : null);
        settings.Outputs.Devices = ChooseDevices(settings.Outputs.Devices, call.Get(_devices), labOutputs && _decodes);

        settings.Validate("the options");
        if (_hasSource)
        {
            WarnOfUnused(call, settings.Source);
        }

        return settings;
    }

    private static DeviceSettings[] ChooseDevices(DeviceSettings[] known, string? names, bool allByDefault)
    {
        if (!OutputSettings.IsOn(names))
        {
            return names is null && allByDefault ? known : [];
        }

        string[] wanted = names.Split(',', StringSplitOptions.TrimEntries);
        string[] knownNames = [.. known.Select(device => device.Name)];
        if (wanted.Except(knownNames, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            string choices = known.Length == 0 ? "none" : string.Join(", ", knownNames);
            throw new BadInputException(
                $"--outputs names '{unknown}', but outputs.devices in runtime.json has {choices}. "
                    + "Correct the name, or give the file with --config."
            );
        }

        return [.. known.Where(device => wanted.Contains(device.Name, StringComparer.OrdinalIgnoreCase))];
    }

    /// <summary>For a command that reads a file in place of its source.</summary>
    public void IgnoreSource(Invocation call) => call.Ignore("on a file", _markers, _connect, _fullScreen, _display);

    private void WarnOfUnused(Invocation call, string source)
    {
        if (source.StartsWith("sim:", StringComparison.OrdinalIgnoreCase))
        {
            call.Ignore("on the simulated subject", _markers, _device, _cap, _unit, _connect);
        }
        else if (source.StartsWith("rehearse:", StringComparison.OrdinalIgnoreCase))
        {
            call.Ignore("in a rehearsal", _markers, _connect);
            call.Ignore("in a rehearsal, except on recordings that name no sites", _cap);
        }
    }
}
