namespace Bci.Runtime.Sources;

/// <summary>A source whose amplifier reports its electrodes' impedances.</summary>
internal interface IImpedanceSource
{
    /// <summary>Each electrode's name to its latest value; empty if none has come. Any thread may read.</summary>
    IReadOnlyDictionary<string, double> ImpedancesKiloOhms { get; }
}
