using Bci.Core;
using Bci.Runtime.Rehearsal;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Sources.Rda;

namespace Bci.Runtime.Sources;

/// <summary>Opens a source by its address: lsl:name=X, lsl:type=EEG, rda:HOST:PORT, sim: or rehearse:FILE.</summary>
public static class SignalSources
{
    private static readonly Scheme[] Schemes =
    [
        new("lsl", "lsl:name=X, lsl:type=EEG", (address, options, stop) => new LslSource(address, options, stop)),
        new("rda", "rda:HOST:PORT", (address, options, stop) => new RdaSource(address, options, stop)),
        new("sim", "sim:", (address, _, _) => SimulatedSource.Open(address)),
        new("rehearse", "rehearse:FILE,left=T1,right=T2,rest=T0", RehearsalAddress.Open),
    ];

    public static ISignalSource Open(
        string address,
        SourceOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        if (SchemeOf(address) is not { } scheme)
        {
            string examples = string.Join(", ", Schemes.Select(known => known.Example));
            throw new BadInputException(
                $"'{address}' is not a live source. Give {examples}; 'bci streams' lists the LSL streams."
            );
        }

        options ??= new SourceOptions();
        DeviceSetup.Validate(options);
        string[] parts = address.Split(':', 2, StringSplitOptions.TrimEntries);
        return scheme.Open(parts.Length == 2 ? parts[1] : "", options, cancellation);
    }

    internal static bool IsAddress(string text) => SchemeOf(text) is not null;

    private static Scheme? SchemeOf(string address)
    {
        string name = address.Split(':')[0].Trim();
        return Array.Find(Schemes, scheme => scheme.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    /// <param name="Open">Gets the address without its scheme.</param>
    private sealed record Scheme(
        string Name,
        string Example,
        Func<string, SourceOptions, CancellationToken, ISignalSource> Open
    );
}
