using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Sessions;
using Bci.Runtime.Settings;

namespace Bci.Cli.Live;

[Flags]
internal enum LiveParts
{
    Source = 1,
    Window = 2,

    /// <summary>The budget, the outputs and their times.</summary>
    Decisions = 4,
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
    private readonly Option<string> _device = Text(
        "--device",
        "NAME|FILE",
        "A device profile: brainamp, actichamp, liveamp, openbci, generic. Default: by the stream's name."
    );
    private readonly Option<string> _cap = Text(
        "--cap",
        "NAME|FILE|SITES",
        "Names the EEG channels in order: a layout such as acticap-32, a .bvef file, or C3,Cz,C4."
    );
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
        "Publish decisions and commands as LSL streams of this name."
    );
    private readonly Option<string> _udp = Text(
        "--udp",
        "[HOST:]PORT",
        "Send each decision as JSON over UDP, to this machine unless a host is named."
    );
    private readonly Option<double?> _dwell = Number(
        "--dwell-ms",
        "MS",
        "How long a class must stay active to become a command. Default: 500."
    );
    private readonly Option<double?> _refractory = Number(
        "--refractory-ms",
        "MS",
        "The pause after a command. Default: 1000."
    );

    /// <param name="unit">The command's own --unit, if it has one.</param>
    public LiveOptions(Command command, LiveParts parts, Option<string>? unit = null)
    {
        _unit = unit ?? Text("--unit", "V|mV|uV", "The true unit of the signal, where it states none or a wrong one.");
        _budget.Aliases.Add("--budget");
        Option[] options =
        [
            .. parts.HasFlag(LiveParts.Source) ? [Source, _markers, _device, _cap, _connect] : Array.Empty<Option>(),
            .. parts.HasFlag(LiveParts.Source) && unit is null ? [_unit] : Array.Empty<Option>(),
            .. parts.HasFlag(LiveParts.Window) ? [_headless, _fullScreen, _display] : Array.Empty<Option>(),
            .. parts.HasFlag(LiveParts.Window | LiveParts.Decisions) ? [_task, _learn] : Array.Empty<Option>(),
            .. parts.HasFlag(LiveParts.Decisions) ? [_budget, _lsl, _udp, _dwell, _refractory] : Array.Empty<Option>(),
            _config,
        ];
        Array.ForEach(options, command.Add);
    }

    public Option<string> Source { get; } =
        Text("--source", "S", "lsl:name=X, lsl:type=EEG, rda:HOST:PORT or sim:. Default: lsl:type=EEG.");

    public static Option<string> Text(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    public static Option<double?> Number(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    /// <summary>The value of an option that must be above 0.</summary>
    public static double? Positive(Invocation call, Option<double?> option) =>
        call.Get(option) is not { } value ? null
        : value > 0 && double.IsFinite(value) ? value
        : throw new BadInputException($"{option.Name} is {value}. Give a number above 0.");

    public Screens OpenScreens(Invocation call, RuntimeSettings settings) => new(settings.Window, call.Get(_headless));

    /// <param name="labOutputs">False keeps the outputs in runtime.json off, so that a replay or a demo moves no robot unasked.</param>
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
        settings.Outputs.DwellMs = call.Get(_dwell) ?? settings.Outputs.DwellMs;
        settings.Outputs.RefractoryMs = call.Get(_refractory) ?? settings.Outputs.RefractoryMs;
        settings.Validate("the options");
        return settings;
    }
}
