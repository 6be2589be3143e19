using System.Numerics;
using System.Xml;
using System.Xml.Linq;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Text;
using Bci.Runtime.Settings;

namespace Bci.Runtime.Hardware;

/// <summary>Which site each of an amplifier's EEG inputs is wired to.</summary>
internal sealed class CapLayout
{
    private readonly Dictionary<string, Vector3> _positions = [];

    public static BuiltIn<CapLayout> Library { get; } = new("caps", "cap layout", HardwareJson.Default.CapLayout);

    public string Description { get; set; } = "";

    /// <summary>In the order of the inputs.</summary>
    public string[] Channels { get; set; } = [];

    /// <summary>Loads a layout by name, a JSON or .bvef file, or a list of sites with commas.</summary>
    public static CapLayout Load(string cap)
    {
        CapLayout layout =
            cap.EndsWith(".bvef", StringComparison.OrdinalIgnoreCase) ? ReadBvef(cap)
            : cap.Contains(',', StringComparison.Ordinal) && !File.Exists(cap)
                ? new CapLayout { Channels = cap.Split(',', StringSplitOptions.TrimEntries) }
            : Library.Load(cap);
        return layout.Channels.Length == 0 || layout.Channels.Any(string.IsNullOrWhiteSpace)
                ? throw new BadInputException(
                    $"The cap '{cap}' has an input without a name, or none at all. Name a site for each input."
                )
            : layout.Channels.GroupBy(ChannelNames.Key).FirstOrDefault(site => site.Count() > 1) is { } twice
                ? throw new BadInputException(
                    $"The cap '{cap}' names '{twice.First()}' twice. Give each input a name of its own."
                )
            : layout;
    }

    /// <summary>Where the file puts a channel, or else where the 10-05 system does.</summary>
    public Vector3? PositionOf(string channel) =>
        _positions.TryGetValue(channel, out Vector3 position) ? position : Montage.PositionOf(channel);

    /// <summary>Reads a BrainVision electrode file. The reference and the ground are listed without a number, and are no inputs.</summary>
    private static CapLayout ReadBvef(string path)
    {
        var layout = new CapLayout();
        var names = new SortedDictionary<double, string>();
        foreach (
            XElement electrode in ParseXml(path).Descendants().Where(element => element.Name.LocalName == "Electrode")
        )
        {
            string Text(string key) =>
                electrode.Elements().FirstOrDefault(element => element.Name.LocalName == key)?.Value.Trim() ?? "";
            if (Text("Number").Length == 0)
            {
                continue;
            }

            if (Numbers.Finite(Text("Number")) is not { } number || !names.TryAdd(number, Text("Name")))
            {
                throw new BadInputException(
                    $"'{path}' gives '{Text("Name")}' the number '{Text("Number")}', which is taken or is no number. Correct it."
                );
            }

            if (
                Numbers.Finite(Text("Radius")) is not 0
                && Numbers.Finite(Text("Theta")) is { } theta
                && Numbers.Finite(Text("Phi")) is { } phi
            )
            {
                layout._positions[Text("Name")] = Montage.FromAngles(theta, phi);
            }
        }

        // Recorder leaves an unused input out of the stream, so a number that is skipped takes no channel.
        layout.Channels = [.. names.Values];
        return layout;
    }

    private static XElement ParseXml(string path)
    {
        try
        {
            using var reader = XmlReader.Create(new StringReader(TextFile.ReadAll(path).TrimStart()));
            return XElement.Load(reader);
        }
        catch (XmlException failure)
        {
            throw new BadInputException($"'{path}' is not a BrainVision electrode file: {failure.Message}", failure);
        }
    }
}
