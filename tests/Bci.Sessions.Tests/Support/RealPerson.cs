using System.Collections.Concurrent;
using Bci.Calibration;
using Bci.Core;
using Bci.Formats;
using Bci.Runtime;
using Bci.Runtime.Simulation;
using Bci.Runtime.Sources;

namespace Bci.Sessions.Tests.Support;

/// <summary>A PhysioNet person whose runs 4 and 8 make the model, and whose run 12 answers the cues.</summary>
internal sealed record RealPerson(int Number, bool IsSwitch = false)
{
    private static readonly ConcurrentDictionary<RealPerson, byte[]> Models = new();

    public Model Model() => Runtime.Model.FromBytes(Models.GetOrAdd(this, _ => Calibrate()));

    public IStandIn StandIn() =>
        ((IRehearsalSource)SignalSources.Open($"rehearse:{PathOf(12)},left=T1,right=T2,rest=T0")).StandIn;

    private string PathOf(int run) => TestEnvironment.Shared("data", "physionet", $"S{Number:000}R{run:00}.edf");

    private byte[] Calibrate()
    {
        using IRecording first = Recordings.Open(PathOf(4));
        using IRecording second = Recordings.Open(PathOf(8));
        ClassCue[] classes = IsSwitch ? [new("right", "T2")] : [new("left", "T1"), new("right", "T2")];
        var options = new CalibrationOptions(classes) { RestCue = "T0", Survey = false };
        return Calibrator.Calibrate([first, second], options).ModelBytes.ToArray();
    }
}
