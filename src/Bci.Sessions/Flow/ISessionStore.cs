using System.Text.Json.Nodes;
using Bci.Calibration;
using Bci.Runtime.Recording;
using Bci.Sessions.Results;

namespace Bci.Sessions.Flow;

/// <summary>
/// Where a guided session keeps its recordings and models. A step is "calibration", "feedback-1" and so on.
/// </summary>
internal interface ISessionStore
{
    /// <summary>The folder of its own files.</summary>
    string Location { get; }

    /// <summary>Whether a step that the operator stops can be taken up again.</summary>
    bool CanResume { get; }

    /// <param name="task">Its name in a BIDS data set.</param>
    RecordingTarget Recording(string task, string step);

    void Add(RunReport run, string step);

    /// <summary>The whole trials of each class that a step has recorded so far, by the class's name.</summary>
    IReadOnlyDictionary<string, int> TrialsDone(string step);

    /// <summary>Those of a step that hold trials, in order of time.</summary>
    IReadOnlyList<string> Recordings(string step);

    /// <param name="fileName">For a store that does not number its models.</param>
    /// <returns>The model's file.</returns>
    string Keep(CalibrationResult result, IReadOnlyList<string> recordings, string fileName);

    void Save(JsonObject account);
}
