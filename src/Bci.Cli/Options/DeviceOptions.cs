using System.CommandLine;

namespace Bci.Cli.Options;

/// <summary>The options that describe a signal's channels. A command's files and its live source share them.</summary>
internal static class DeviceOptions
{
    public static Option<string> Cap(Command command) =>
        Shared(
            command,
            "--cap",
            "NAME|FILE|SITES",
            "Names the EEG channels, or all columns, in order: a layout such as acticap-32, a .bvef file, or C3,Cz,C4."
        );

    public static Option<string> Device(Command command) =>
        Shared(
            command,
            "--device",
            "NAME|FILE",
            "A device profile, such as brainamp, openbci or generic. Default: by the stream's name."
        );

    private static Option<string> Shared(Command command, string name, string helpName, string description)
    {
        if (command.Options.FirstOrDefault(option => option.Name == name) is Option<string> known)
        {
            return known;
        }

        var added = new Option<string>(name) { Description = description, HelpName = helpName };
        command.Add(added);
        return added;
    }
}
