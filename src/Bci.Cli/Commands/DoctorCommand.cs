using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Core.Numerics;
using Bci.Feedback;
using Bci.Runtime;
using Bci.Runtime.Inference;
using Bci.Runtime.Lsl;
using Bci.Runtime.Timing;
using Bci.Sessions.Results;
using Bci.Sessions.Settings;

namespace Bci.Cli.Commands;

internal sealed class DoctorCommand : BciCommand
{
    private const double LargestOversleepMs = 2;
    private const double DiscoverySeconds = 3;

    private static readonly (string Name, Func<CancellationToken, Finding> Check)[] Checks =
    [
        ("ONNX Runtime", _ => Inference()),
        ("liblsl", _ => Lsl()),
        ("stream discovery", Discovery),
        ("display", _ => Display()),
        ("vector width", _ => Vectors()),
        ("timer resolution", Timer),
    ];

    private readonly Option<bool> _fix = new("--fix")
    {
        Description = "Install liblsl if it is missing, with micromamba, mamba, conda or Homebrew. This downloads it.",
    };

    public DoctorCommand()
        : base(
            "doctor",
            "Check that this machine can run a session, and say how to mend what it lacks.",
            "bci doctor"
        ) => Add(_fix);

    public override ExitStatus Run(Invocation call)
    {
        if (call.Get(_fix) && LslLibrary.Problem is not null)
        {
            LslInstaller.Install(Invocation.Note, call.Stop);
            LslLibrary.Require();
        }

        (string Name, Finding Finding)[] findings =
        [
            .. Checks.Select(check => (check.Name, Try(check.Check, call.Stop))),
        ];
        var json = new JsonObject
        {
            ["ok"] = findings.All(check => check.Finding.IsOk),
            ["checks"] = findings.ToJson(check => new JsonObject
            {
                ["name"] = check.Name,
                ["ok"] = check.Finding.IsOk,
                ["detail"] = check.Finding.Detail,
                ["remedy"] = check.Finding.Remedy,
            }),
        };
        call.Print(json, Lines(findings));

        // Only ONNX Runtime is needed for every use; a machine without LSL or a display still does file work.
        return findings[0].Finding.IsOk ? ExitStatus.Done : ExitStatus.DeviceFailed;
    }

    private static IEnumerable<string> Lines((string Name, Finding Finding)[] findings)
    {
        string? version = typeof(DoctorCommand).Assembly.GetName().Version?.ToString(3);
        string platform = RuntimeInformation.RuntimeIdentifier;
        yield return $"bci {version} on {platform}, {RuntimeInformation.FrameworkDescription}";
        foreach ((string name, Finding finding) in findings)
        {
            yield return $"{(finding.IsOk ? "ok  " : "FIX ")} {name, -17} {finding.Detail}";
            if (!finding.IsOk)
            {
                yield return $"{"", 23}{finding.Remedy}";
            }
        }
    }

    private static Finding Try(Func<CancellationToken, Finding> check, CancellationToken stop)
    {
        try
        {
            return check(stop);
        }
        catch (DeviceException failure)
        {
            return new Finding("Failed.", failure.Message);
        }
    }

    private static Finding Inference()
    {
        using Model model = Model.Load("starter");
        model.CreateClassifier().Predict(new float[model.FeatureCount], new float[model.Description.Classes.Count]);
        string telemetry = OperatingSystem.IsWindows()
            ? "It may write one event to the system's tracing before its telemetry is turned off."
            : "Its telemetry is off.";
        return new Finding($"Version {OnnxSessions.Version} runs a model. {telemetry}");
    }

    private static Finding Lsl() =>
        LslLibrary.Problem is { } problem
            ? new Finding("Not available.", problem)
            : new Finding($"Loaded from {LslLibrary.Location}.");

    private static Finding Vectors()
    {
        if (Simd.WidthBits > 0)
        {
            return new Finding($"{Simd.WidthBits} bits, on {Environment.ProcessorCount} cores.");
        }

        return new Finding(
            "No vector instructions, so decoding is several times slower.",
            "Unset DOTNET_EnableHWIntrinsic, or let the virtual machine pass on the processor's features."
        );
    }

    private static Finding Discovery(CancellationToken stop)
    {
        if (LslLibrary.Problem is not null)
        {
            return new Finding("Not tried.", "Install liblsl first.");
        }

        string name = $"bci-doctor-{Environment.ProcessId}";
        using var probe = LslOutlet.ForMarkers(name, "Probe", LslOutlet.OwnPrefix + name);
        using var directory = new LslDirectory();
        double deadline = Clock.NowSeconds + DiscoverySeconds;
        while (Clock.NowSeconds < deadline && !stop.WaitHandle.WaitOne(100))
        {
            LslStream[] streams = directory.IsComplete ? directory.List() : [];
            if (streams.Any(stream => stream.Name == name))
            {
                return new Finding(
                    $"Found its own test stream and {streams.Length - 1} more; 'bci streams' lists them."
                );
            }
        }

        stop.ThrowIfCancellationRequested();
        return new Finding(
            "Even a stream on this machine was not found.",
            "Let bci through the firewall (UDP 16571, TCP and UDP 16572 to 16603). "
                + "Where multicast is blocked, name the hosts under [lab] KnownPeers in lsl_api.cfg."
        );
    }

    private static Finding Display()
    {
        using FeedbackWindow? window = FeedbackWindow.TryOpen(new WindowSettings(), out string reason);
        return window is null
            ? new Finding(
                $"Feedback goes to the terminal, because {reason}.",
                "Run bci on the desktop; on Linux, DISPLAY or WAYLAND_DISPLAY must be set."
            )
            : new Finding($"A window opens, at {1 / window.FrameSeconds:F0} Hz.");
    }

    private static Finding Timer(CancellationToken stop)
    {
        using var pacer = new Pacer();
        double[] lateMs = new double[100];
        for (int i = 0; i < lateMs.Length; i++)
        {
            double due = Clock.NowSeconds + 0.001;
            pacer.SleepUntil(due, stop);
            lateMs[i] = 1000 * (Clock.NowSeconds - due);
        }

        Array.Sort(lateMs);
        return new Finding(
            $"A sleep of 1 ms ends {lateMs[50]:F2} ms late, and at worst {lateMs[^1]:F2} ms.",
            lateMs[90] < LargestOversleepMs
                ? null
                : "Close busy programs, plug in the power and choose the high-performance power plan. "
                    + "Windows needs version 10 1803 or later."
        );
    }

    /// <param name="Remedy">Null if all is well.</param>
    private sealed record Finding(string Detail, string? Remedy = null)
    {
        public bool IsOk => Remedy is null;
    }
}
