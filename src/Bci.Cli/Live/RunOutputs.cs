using Bci.Cli.Shell;
using Bci.Core;
using Bci.Formats.Files;
using Bci.Runtime;
using Bci.Runtime.Lsl;
using Bci.Runtime.Outputs;
using Bci.Runtime.Pipeline;
using Bci.Runtime.Settings;

namespace Bci.Cli.Live;

/// <summary>The network outputs that the settings ask for. They last for a whole session, so that a client stays connected between runs.</summary>
internal sealed class RunOutputs : IDisposable
{
    private readonly RuntimeSettings _settings;
    private readonly List<IDecisionOutput> _outputs = [];

    /// <param name="model">Null if there will be no decisions.</param>
    public RunOutputs(RuntimeSettings settings, Model? model)
    {
        _settings = settings;
        if (model is not null && settings.Outputs.UdpTarget("the settings") is { } target)
        {
            _outputs.Add(new UdpOutput(target.Resolve(), ClassNames(model)));
        }

        if (model is null || !OutputSettings.IsOn(settings.Outputs.Lsl))
        {
            return;
        }

        // The stream is on by default, so a lab that has no use for LSL is only told.
        if (settings.Outputs.Lsl == new OutputSettings().Lsl && LslLibrary.Problem is { } problem)
        {
            Invocation.Warn($"Decisions are not published over LSL (--lsl none says so too). {problem}");
            return;
        }

        _outputs.Add(new LslOutput(settings.Outputs.Lsl, ClassNames(model)));
    }

    public static string[] ClassNames(Model model) => [.. model.Description.Classes.Select(c => c.Name)];

    /// <summary>Refuses to put a decision log in place of anything but an earlier one that belongs to no recording.</summary>
    public static void RequireLogPath(string? path)
    {
        if (path is null)
        {
            return;
        }

        AtomicFile.RequireWritable(path);
        byte[] start = new byte[18];
        using FileStream? existing = File.Exists(path) ? File.OpenRead(path) : null;
        if (
            existing?.Read(start) > 0
            && (
                !start.AsSpan().SequenceEqual("sample,state,class"u8)
                || path.EndsWith(".bci-decisions.csv", StringComparison.OrdinalIgnoreCase)
            )
        )
        {
            throw new BadInputException(
                $"'{path}' exists and is a part of a recording or no decision log at all, so it is not overwritten. Choose another name for --decisions."
            );
        }
    }

    public PipelineOptions Options(IDecisionOutput? log, Action<string> notify) =>
        new()
        {
            Outputs = log is null ? _outputs : [.. _outputs, log],
            BudgetMs = _settings.BudgetMs,
            StaleAfterMs = _settings.StaleAfterMs,
            DwellMs = _settings.Outputs.DwellMs,
            RefractoryMs = _settings.Outputs.RefractoryMs,
            Learn = _settings.Learn,
            Notify = notify,
        };

    public void Dispose() => _outputs.ForEach(output => (output as IDisposable)?.Dispose());
}
