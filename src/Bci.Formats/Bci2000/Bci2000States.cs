using Bci.Core;
using Bci.Formats.Reading;
using Bci.Formats.Text;

namespace Bci.Formats.Bci2000;

/// <summary>
/// Makes an event, such as "TargetCode 2", of each run of samples in which a state holds one value other than 0.
/// </summary>
internal sealed class Bci2000States
{
    // Clocks and cursor positions change with every block of samples, which no cue does.
    private const int ChangesBeforeJudging = 200;
    private const double MostChangesPerSecond = 10;

    private readonly ReadContext _context;
    private readonly double _rateHz;
    private readonly List<State> _states = [];
    private readonly List<string> _signals = [];
    private readonly byte[] _previous;
    private long _sample;

    /// <param name="definitions">For each state: name, length in bits, first value, byte, bit.</param>
    public Bci2000States(List<string[]> definitions, int vectorBytes, double rateHz, ReadContext context)
    {
        _context = context;
        _rateHz = rateHz;
        _previous = new byte[vectorBytes];
        foreach (string[] words in definitions.Take(Limits.Channels))
        {
            if (Parse(words, vectorBytes) is { } state)
            {
                _states.Add(state);
            }
        }
    }

    public void Add(ReadOnlySpan<byte> vector)
    {
        if (!vector.SequenceEqual(_previous))
        {
            _context.Options.Cancellation.ThrowIfCancellationRequested();
            vector.CopyTo(_previous);
            for (int i = _states.Count - 1; i >= 0; i--)
            {
                State state = _states[i];
                state.Set(state.ValueIn(vector), _sample);
                _context.RequireEventCount(state.Runs.Count);
                if (ChangesTooOften(state))
                {
                    _signals.Add(state.Name);
                    _states.RemoveAt(i);
                }
            }
        }

        _sample++;
    }

    public void Finish()
    {
        foreach (State state in _states)
        {
            state.Set(0, _sample);
        }
        _context.RequireEventCount(_states.Sum(state => (long)state.Runs.Count));
        _context.Markers.AddRange(_states.SelectMany(state => state.Runs));
        if (_signals.Count > 0)
        {
            _context.Warn($"These states change too often to be events and are left out: {Phrases.Some(_signals)}.");
        }
    }

    /// <summary>Null for a state that holds no events, or that does not fit the vector.</summary>
    private static State? Parse(string[] words, int vectorBytes)
    {
        if (words.Length < 5 || IsBookkeeping(words[0]))
        {
            return null;
        }

        double? bits = Numbers.Finite(words[1]);
        double? firstBit = (8 * Numbers.Finite(words[3])) + Numbers.Finite(words[4]);
        bool fits = bits is >= 1 and <= 32 && firstBit >= 0 && firstBit + bits <= 8 * vectorBytes;
        return fits ? new State(words[0], (int)firstBit!, (int)bits!) : null;
    }

    private bool ChangesTooOften(State state)
    {
        if (state.Runs.Count <= ChangesBeforeJudging)
        {
            return false;
        }

        double seconds = (_sample - state.Runs[^ChangesBeforeJudging].Sample) / _rateHz;
        return seconds < ChangesBeforeJudging / MostChangesPerSecond;
    }

    private static bool IsBookkeeping(string name) =>
        name is "Running" or "Recording" or "SourceTime" or "StimulusTime"
        || name.StartsWith("__", StringComparison.Ordinal)
        || name.StartsWith("CursorPos", StringComparison.Ordinal);

    private sealed class State(string name, int firstBit, int bits)
    {
        private ulong _value;
        private long _since;

        public string Name => name;

        public List<Marker> Runs { get; } = [];

        public ulong ValueIn(ReadOnlySpan<byte> vector)
        {
            ulong word = 0;
            for (int at = (firstBit + bits - 1) / 8; at >= firstBit / 8; at--)
            {
                word = (word << 8) | vector[at];
            }

            return (word >> (firstBit % 8)) & ((1UL << bits) - 1);
        }

        public void Set(ulong value, long sample)
        {
            if (value == _value)
            {
                return;
            }

            if (_value != 0)
            {
                Runs.Add(new Marker(_since, $"{name} {Numbers.Format(_value)}", sample - _since));
            }

            _value = value;
            _since = sample;
        }
    }
}
