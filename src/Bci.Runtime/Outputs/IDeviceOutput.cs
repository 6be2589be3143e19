namespace Bci.Runtime.Outputs;

/// <summary>
/// An output that moves something. It hears of arming and of the end of a run at once, and not by the next decision.
/// </summary>
/// <remarks>Any thread may call these, and none of them waits for the device.</remarks>
internal interface IDeviceOutput : IDecisionOutput
{
    /// <param name="mark">Puts a marker into the run's recording.</param>
    void BeginRun(Action<string> mark);

    void SetArmed(bool armed);

    /// <returns>What went wrong with the device in this run. The operator has been told.</returns>
    IReadOnlyList<string> EndRun();
}
