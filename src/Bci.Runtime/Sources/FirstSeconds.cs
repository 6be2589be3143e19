using Bci.Core;
using Bci.Formats.Channels;
using Bci.Formats.Hardware;

namespace Bci.Runtime.Sources;

/// <summary>Warns once if the first seconds of a live signal show a wrong unit, or a channel that is no EEG.</summary>
/// <remarks>
/// The checks take milliseconds with many channels, which the next block must not wait for. So they run in the
/// background, each on its own copy of the samples; Tell may be called from any thread.
/// </remarks>
/// <param name="name">What messages call the source.</param>
internal sealed class FirstSeconds(string name, SignalInfo signal)
{
    private const int MostValues = 1 << 20;

    private readonly double _valuesForUnit = Math.Min(signal.SampleRateHz, 1000) * signal.Channels.Count;
    private readonly double _valuesForKinds =
        Math.Ceiling(Heartbeat.LeastSeconds * signal.SampleRateHz) * signal.Channels.Count;
    private readonly ChannelRoles _roles = new(
        name,
        [.. signal.Channels.Select(channel => new StatedChannel(channel.Name) { Kind = channel.Kind })],
        DeviceProfile.None,
        believesUnits: false
    );
    private List<float>? _values = [];
    private bool _hasCheckedUnit;

    /// <param name="samples">[sample, channel], µV.</param>
    public void Add(ReadOnlySpan<float> samples, ISignalSink sink)
    {
        if (_values is null)
        {
            return;
        }

        _values.AddRange(samples);
        if (!_hasCheckedUnit && _values.Count >= _valuesForUnit)
        {
            _hasCheckedUnit = true;
            CheckUnit([.. _values], sink);
            if (_roles.Unnamed.Length == 0 || _valuesForKinds > MostValues)
            {
                _values = null;
            }
        }
        else if (_values.Count >= _valuesForKinds)
        {
            CheckKinds([.. _values], sink);
            _values = null;
        }
    }

    private void CheckUnit(float[] samples, ISignalSink sink) =>
        _ = Task.Run(() =>
        {
            if (Units.DoubtAbout(samples, signal) is { } doubt)
            {
                sink.Tell(doubt);
            }
        });

    // The kinds of a running signal cannot change. Reading its recording judges them in the same way.
    private void CheckKinds(float[] samples, ISignalSink sink) =>
        _ = Task.Run(() =>
        {
            _roles.JudgeValues(samples, signal.SampleRateHz, isStream: false);
            foreach (string finding in _roles.Findings)
            {
                sink.Tell($"{finding} Calibration leaves that out. Name it ECG or AUX with --cap.");
            }
        });
}
