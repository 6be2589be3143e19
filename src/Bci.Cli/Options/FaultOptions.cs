using System.CommandLine;
using Bci.Cli.Shell;
using Bci.Core;
using Bci.Runtime.Sources;

namespace Bci.Cli.Options;

/// <summary>The options that put a bad link into a replay.</summary>
internal sealed class FaultOptions
{
    private const double ShortestPeriodSeconds = 0.1;

    private readonly Option<double?> _jitter = LiveOptions.Number(
        "--jitter-ms",
        "MS",
        "Deliver each block late by up to this."
    );
    private readonly Option<double?> _burst = LiveOptions.Number(
        "--burst-ms",
        "MS",
        "Now and then hold the signal for this long, and deliver it at once."
    );
    private readonly Option<double?> _dropout = LiveOptions.Number(
        "--dropout-ms",
        "MS",
        "Now and then lose this much signal."
    );
    private readonly Option<double?> _period = LiveOptions.Number(
        "--fault-every",
        "SECONDS",
        "One burst and one dropout in each such stretch of signal. Default: 10."
    );
    private readonly Option<int> _seed = new("--seed")
    {
        Description = "Decides where the faults fall. Default: 0.",
        HelpName = "N",
    };

    public FaultOptions(Command command)
    {
        List<Option> options = [_jitter, _burst, _dropout, _period, _seed];
        options.ForEach(command.Add);
    }

    /// <returns>Empty if there are none.</returns>
    public static string Describe(LinkFaults faults)
    {
        (double Ms, string Text)[] kinds =
        [
            (faults.JitterMs, $"jitter up to {faults.JitterMs} ms"),
            (faults.BurstMs, $"a burst of {faults.BurstMs} ms every {faults.PeriodSeconds} s"),
            (faults.DropoutMs, $"a dropout of {faults.DropoutMs} ms every {faults.PeriodSeconds} s"),
        ];
        string[] present = [.. kinds.Where(kind => kind.Ms > 0).Select(kind => kind.Text)];
        return present.Length > 0 ? $"{string.Join(", ", present)}; seed {faults.Seed}" : "";
    }

    public LinkFaults Read(Invocation call)
    {
        double period = LiveOptions.Positive(call, _period) ?? new LinkFaults().PeriodSeconds;
        if (period < ShortestPeriodSeconds)
        {
            throw new BadInputException($"--fault-every is {period}. Give at least {ShortestPeriodSeconds} seconds.");
        }

        return new LinkFaults(Length(_jitter), Length(_burst), Length(_dropout), period, call.Get(_seed));

        double Length(Option<double?> option)
        {
            double ms = call.Get(option) ?? 0;
            if (!(ms >= 0 && ms < 1000 * period))
            {
                throw new BadInputException(
                    $"{option.Name} is {ms}. Give a time from 0 to under the {period} s of --fault-every."
                );
            }

            return ms;
        }
    }
}
