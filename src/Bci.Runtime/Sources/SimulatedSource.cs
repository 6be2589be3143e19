using Bci.Core;
using Bci.Runtime.Simulation;

namespace Bci.Runtime.Sources;

/// <summary>Delivers a simulated subject's EEG in real time.</summary>
public sealed class SimulatedSource(SimulatedSubject subject) : ISignalSource, IRehearsalSource
{
    public string Name => "The simulated subject";

    public SignalInfo Signal => subject.Signal;

    public SimulatedSubject Subject => subject;

    IStandIn IRehearsalSource.StandIn => subject;

    public void Run(ISignalSink sink, CancellationToken cancellation)
    {
        using var paced = new StandInSource(subject, Name);
        paced.Run(sink, cancellation);
    }

    public void Dispose() { }

    /// <summary>
    /// Opens "sim:" or "sim:channels=64,rate=1000,skill=0.3,seed=1". Without a seed every run differs.
    /// </summary>
    internal static SimulatedSource Open(string address)
    {
        var fields = new AddressFields("sim", address, ["channels", "rate", "seed", "skill"]);
        int channels = (int)(fields.Number("channels", 1, 1024) ?? 16);
        double rateHz = fields.Number("rate", 100, 50_000) ?? 250;
        int seed = (int)(fields.Number("seed", 0, int.MaxValue) ?? Random.Shared.Next());
        double skill = fields.Number("skill", 0, 1) ?? 1;
        return new SimulatedSource(new SimulatedSubject(channels, rateHz, seed) { Skill = skill });
    }
}
