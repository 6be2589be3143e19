using System.Numerics;
using System.Xml;
using System.Xml.Linq;
using Bci.Core;
using Bci.Core.Signals;
using Bci.Formats.Text;

namespace Bci.Formats.Hardware;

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
        CapLayout layout = Read(cap);
        if (layout.Channels.Length == 0 || layout.Channels.Any(string.IsNullOrWhiteSpace))
        {
            throw new BadInputException(
                $"The cap '{cap}' has an input without a name, or none at all. Name a site for each input."
            );
        }

        foreach (IGrouping<string, string> site in layout.Channels.GroupBy(ChannelNames.Key))
        {
            if (site.Count() > 1)
            {
                throw new BadInputException(
                    $"The cap '{cap}' names '{site.First()}' twice. Give each input a name of its own."
                );
            }
        }

        return layout;
    }

    /// <summary>Where the file puts a channel, or else where the 10-05 system does.</summary>
    public Vector3? PositionOf(string channel) =>
        _positions.TryGetValue(channel, out Vector3 position) ? position : Montage.PositionOf(channel);

    private static CapLayout Read(string cap)
    {
        if (cap.EndsWith(".bvef", StringComparison.OrdinalIgnoreCase))
        {
            return ReadBvef(cap);
        }

        bool isList = cap.Contains(',', StringComparison.Ordinal) || Montage.PositionOf(cap) is not null;
        if (isList && !File.Exists(cap))
        {
            return new CapLayout { Channels = NumberUnused(cap.Split(',', StringSplitOptions.TrimEntries)) };
        }

        return Library.Load(cap);
    }

    /// <summary>"AUX" may stand for any number of unused inputs; each gets the number of its place.</summary>
    private static string[] NumberUnused(string[] names)
    {
        bool isRepeated = names.Count(IsUnused) > 1;
        return [.. names.Select((name, i) => isRepeated && IsUnused(name) ? $"{name}_{i + 1}" : name)];

        static bool IsUnused(string name) => name.Equals("AUX", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>
    /// Reads a BrainVision electrode file. The reference and the ground are listed without a number, and are no inputs.
    /// </summary>
    private static CapLayout ReadBvef(string path)
    {
        var layout = new CapLayout();
        var names = new SortedDictionary<double, string>();
        var electrodes = ParseXml(path).Descendants().Where(element => element.Name.LocalName == "Electrode");
        foreach (XElement electrode in electrodes)
        {
            string name = Text(electrode, "Name");
            string numberText = Text(electrode, "Number");
            if (numberText.Length == 0)
            {
                continue;
            }

            if (Numbers.Finite(numberText) is not { } number || !names.TryAdd(number, name))
            {
                throw new BadInputException(
                    $"'{path}' gives '{name}' the number '{numberText}', which is taken or is no number. Correct it."
                );
            }

            if (ReadPosition(electrode) is { } position)
            {
                layout._positions[name] = position;
            }
        }

        // Recorder leaves an unused input out of the stream, so a number that is skipped takes no channel.
        layout.Channels = [.. names.Values];
        return layout;
    }

    // A radius of 0 marks an electrode without a position.
    private static Vector3? ReadPosition(XElement electrode)
    {
        double? radius = Numbers.Finite(Text(electrode, "Radius"));
        double? theta = Numbers.Finite(Text(electrode, "Theta"));
        double? phi = Numbers.Finite(Text(electrode, "Phi"));
        return radius == 0 || theta is null || phi is null ? null : Montage.FromAngles(theta.Value, phi.Value);
    }

    private static string Text(XElement electrode, string key) =>
        electrode.Elements().FirstOrDefault(element => element.Name.LocalName == key)?.Value.Trim() ?? "";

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
