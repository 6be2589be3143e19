using Bci.Core;
using Bci.Runtime.Recording;
using Bci.Runtime.Threading;

namespace Bci.Runtime.Pipeline;

/// <summary>What the threads of one run have in common.</summary>
/// <param name="SourceName">What messages call the source.</param>
/// <param name="Recorder">Null if the run is not recorded.</param>
internal sealed record RunContext(
    string SourceName,
    SignalInfo Signal,
    PipelineOptions Options,
    Notices Notices,
    EventInbox Events,
    SessionRecorder? Recorder,
    CancellationToken Stop
)
{
    public Pace Pace { get; } = new();
}
