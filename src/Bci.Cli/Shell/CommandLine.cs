using System.CommandLine;
using System.CommandLine.Help;
using System.Text;
using Bci.Core;

namespace Bci.Cli.Shell;

/// <summary>Runs the named command, and turns every failure into a message and an exit status.</summary>
internal static class CommandLine
{
    public static int Run(RootCommand root, string[] args)
    {
        Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        BestEffortWriter.GuardConsole();
        args = args switch
        {
            [] => ["--help"],
            ["help", .. var topic] => [.. topic, "--help"],
            _ => args,
        };

        // A file name that starts with @ is a file name, not a list of further arguments.
        ParseResult parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var command = parsed.CommandResult.Command as BciCommand;
        if (UsageErrors.Describe(parsed, args) is { } fault)
        {
            return (int)Fail(fault, ExitStatus.BadInput);
        }

        if (command is not null && parsed.Action is not HelpAction)
        {
            return (int)Run(command, parsed);
        }

        int status = parsed.Invoke();
        if (parsed.Action is HelpAction)
        {
            Console.WriteLine($"Example:\n  {command?.Example ?? "bci demo"}");
        }

        return status;
    }

    private static ExitStatus Run(BciCommand command, ParseResult parsed)
    {
        using var stop = new StopSignals();
        try
        {
            bool json = parsed.GetValue(command.Json) || (command.Parent is { } parent && parsed.GetValue(parent.Json));
            var call = new Invocation(parsed, json, stop.Token);
            ExitStatus status = command.Run(call);
            call.WarnOfUnread(command.Options.Except([command.Json]));
            return status;
        }
        catch (Exception failure) when (Environment.GetEnvironmentVariable("BCI_DEBUG") is null)
        {
            return Explain(failure);
        }
    }

    private static ExitStatus Explain(Exception failure) =>
        failure switch
        {
            AggregateException { InnerException: { } inner } => Explain(inner),
            TypeInitializationException { InnerException: { } inner } => Explain(inner),
            OperationCanceledException => Fail("Stopped before the work was done.", ExitStatus.Interrupted),
            BadInputException => Fail(failure.Message, ExitStatus.BadInput),
            IOException or UnauthorizedAccessException => Fail(
                $"{failure.Message} Check the path, its permissions and the free space.",
                ExitStatus.BadInput
            ),
            DeviceException => Fail(failure.Message, ExitStatus.DeviceFailed),
            DllNotFoundException or BadImageFormatException => Fail(
                $"A native library did not load: {failure.Message} Run 'bci doctor'.",
                ExitStatus.DeviceFailed
            ),
            _ => Fail(
                $"This is a fault in bci ({failure.GetType().Name}: {failure.Message}). "
                    + "Run again with BCI_DEBUG=1 and report what it prints.",
                ExitStatus.DeviceFailed
            ),
        };

    private static ExitStatus Fail(string message, ExitStatus status)
    {
        Console.Error.WriteLine($"error: {TerminalText.Clean(message)}");
        return status;
    }
}
