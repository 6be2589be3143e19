using Bci.Core;
using Bci.Runtime.Sources.Lsl;
using Bci.Runtime.Sources.Rda;

namespace Bci.Runtime.Sources;

/// <summary>Opens a source by its address: lsl:name=X, lsl:type=EEG, rda:HOST:PORT or sim:.</summary>
public static class SignalSources
{
    private static readonly (
        string Scheme,
        string Example,
        Func<string, SourceOptions, CancellationToken, ISignalSource> Open
    )[] Table =
    [
        ("lsl", "lsl:name=X, lsl:type=EEG", (address, options, stop) => new LslSource(address, options, stop)),
        ("rda", "rda:HOST:PORT", (address, options, stop) => new RdaSource(address, options, stop)),
        ("sim", "sim:", (address, _, _) => SimulatedSource.Open(address)),
    ];

    public static ISignalSource Open(
        string address,
        SourceOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        int index = IndexOf(address);
        if (index < 0)
        {
            throw new BadInputException(
                $"'{address}' is not a live source. Give {string.Join(", ", Table.Select(row => row.Example))}; 'bci streams' lists the LSL streams."
            );
        }

        options ??= new SourceOptions();
        DeviceSetup.Validate(options);
        return Table[index].Open(address.Split(':', 2).ElementAtOrDefault(1)?.Trim() ?? "", options, cancellation);
    }

    internal static bool IsAddress(string text) => IndexOf(text) >= 0;

    private static int IndexOf(string address) =>
        Array.FindIndex(Table, row =>
            row.Scheme.Equals(address.Split(':')[0].Trim(), StringComparison.OrdinalIgnoreCase)
        );
}
