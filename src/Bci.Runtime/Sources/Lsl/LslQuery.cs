using Bci.Core;
using Bci.Runtime.Lsl;

namespace Bci.Runtime.Sources.Lsl;

/// <summary>The streams that an address such as "name=BrainAmp,host=lab2" means.</summary>
internal sealed class LslQuery
{
    private readonly AddressFields _fields;
    private readonly string _address;

    public LslQuery(string address)
    {
        _address = address.StartsWith("lsl:", StringComparison.OrdinalIgnoreCase) ? address[4..] : address;
        _address = _address.Trim().Length == 0 ? "type=EEG" : _address;
        _fields = new AddressFields("lsl", _address, ["name", "type", "host", "source_id", "uid"], bareKey: "name");
    }

    /// <summary>Only a uid is sure to mean one stream.</summary>
    public bool IsUnique => _fields.Text("uid") is not null;

    private bool WantsEeg => "EEG".Equals(_fields.Text("type"), StringComparison.OrdinalIgnoreCase);

    public bool Matches(LslStream stream) =>
        FieldMatches("name", stream.Name)
        && FieldMatches("source_id", stream.SourceId)
        && FieldMatches("uid", stream.Uid)
        && (FieldMatches("type", stream.Type, StringComparison.OrdinalIgnoreCase) || (WantsEeg && stream.Header.IsEeg))
        && FieldMatches("host", stream.Host, StringComparison.OrdinalIgnoreCase);

    /// <returns>The one stream that matches, or null. Several are refused, never guessed between.</returns>
    public LslStream? Pick(LslStream[] streams, bool signal = true)
    {
        // A signal and its markers may share a name.
        LslStream[] matches = Array.FindAll(streams, Matches);
        LslStream[] ofKind = Array.FindAll(matches, stream => stream.IsSignal == signal);
        if (ofKind.Length > 0)
        {
            matches = ofKind;
        }

        // Some connectors give one name or type to their EEG, their sensors and their spectra.
        LslStream[] eeg = Array.FindAll(matches, stream => stream.Header.IsEeg);
        if (signal && eeg.Length > 0)
        {
            matches = eeg;
        }

        if (matches.Length > 1)
        {
            throw new BadInputException(
                $"{matches.Length} LSL streams match '{this}':{Listed(matches)}\n"
                    + "Close all but one, or add ,name=, ,host=, ,source_id= or ,uid= to the address."
            );
        }

        return matches.FirstOrDefault();
    }

    public DeviceException NotFound(LslStream[] streams, double waitedSeconds)
    {
        string advice =
            streams.Length == 0
                ? "No stream was found at all: start the connector, and check that the firewall lets LSL through."
                : $"These were found, and --source lsl:name=NAME takes one:{Listed(streams)}";
        return new DeviceException($"No LSL stream matching '{this}' answered within {waitedSeconds:0.#} s. {advice}");
    }

    public override string ToString() => $"lsl:{_address}";

    private static string Listed(LslStream[] streams) => string.Concat(streams.Select(stream => $"\n  {stream}"));

    private bool FieldMatches(string key, string value, StringComparison comparison = StringComparison.Ordinal) =>
        _fields.Text(key) is not { } wanted || wanted.Equals(value.Trim(), comparison);
}
