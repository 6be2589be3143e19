using Bci.Core.Control;
using Bci.Formats.Bids;
using Bci.Runtime;
using Bci.Runtime.Recording;
using Bci.Sessions.Blinding;
using Bci.Sessions.Protocols;
using Bci.Sessions.Runs;
using Bci.Sessions.Tests.Support;

namespace Bci.Sessions.Tests.Blinding;

/// <summary>A data set whose first participant gets true feedback, and whose second gets sham.</summary>
internal sealed class BlindedTrial : IDisposable
{
    public const string Real = "P1";
    public const string Sham = "P2";

    private readonly TempFolder _folder = new();

    /// <param name="donor">Records the run from which the sham is played.</param>
    public BlindedTrial(Rehearsal donor, Model model, Protocol protocol, ControlMode control)
    {
        Protocol = protocol;
        donor.Session.Run(donor.Recorded(model, new Tuning { Control = control }) with { Protocol = protocol });
        Allocation = Allocation.Create(Root, seed: 2024, blockSize: 4, () =>
            DonorRun.ScriptOf([donor.RecordingPath], default)
        );
        Assert.Equal([false, true], [Allocation.Enrol(Real), Allocation.Enrol(Sham)]);
    }

    public string Root => _folder.File("trial");

    public Protocol Protocol { get; }

    public Allocation Allocation { get; }

    public RecordingTarget Files(string participant) =>
        new(new BidsName(Root, participant, Task: "feedback", Run: 1).HeaderPath);

    public RunPlan Plan(string participant, Model model) =>
        new("Feedback")
        {
            Model = model,
            Protocol = Protocol,
            Seed = 5,
            Recording = () =>
                new RecordingTarget(new BidsName(Root, participant, Task: "feedback").NextRun().HeaderPath),
        };

    public void Dispose() => _folder.Dispose();
}
