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

    public bool Matches(LslStream stream) =>
        Is("name", stream.Name)
        && Is("source_id", stream.SourceId)
        && Is("uid", stream.Uid)
        && Is("type", stream.Type, StringComparison.OrdinalIgnoreCase)
        && Is("host", stream.Host, StringComparison.OrdinalIgnoreCase);

    /// <returns>The one stream that matches, or null. Several are refused, never guessed between.</returns>
    public LslStream? Pick(LslStream[] streams, bool signal = true)
    {
        // A signal and its markers may share a name.
        LslStream[] matches = Array.FindAll(streams, Matches);
        matches = Array.FindAll(matches, stream => stream.IsSignal == signal) is [_, ..] ofKind ? ofKind : matches;
        return matches.Length <= 1
            ? matches.FirstOrDefault()
            : throw new BadInputException(
                $"{matches.Length} LSL streams match '{this}':{Listed(matches)}\nClose all but one, or add ,host=, ,source_id= or ,uid= to the address."
            );
    }

    public DeviceException NotFound(LslStream[] streams, double waitedSeconds) =>
        new(
            $"No LSL stream matching '{this}' answered within {waitedSeconds:0.#} s. "
                + (
                    streams.Length == 0
                        ? "No stream was found at all: start the connector, and check that the firewall lets LSL through."
                        : $"These were found:{Listed(streams)}"
                )
        );

    public override string ToString() => $"lsl:{_address}";

    private static string Listed(LslStream[] streams) => string.Concat(streams.Select(stream => $"\n  {stream}"));

    private bool Is(string key, string value, StringComparison comparison = StringComparison.Ordinal) =>
        _fields.Text(key) is not { } wanted || wanted.Equals(value.Trim(), comparison);
}
