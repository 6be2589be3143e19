using System.Numerics;
using System.Numerics.Tensors;
using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Bench.Faults;

/// <summary>Plants faults in a stretch of a recording. The same seed gives the same fault.</summary>
/// <param name="samples">[sample, channel], µV; changed in place.</param>
internal sealed class PlantedFault(SignalInfo signal, float[] samples, double fromSeconds, double toSeconds, int seed)
{
    private readonly Random _random = new(seed);
    private readonly int _width = signal.Channels.Count;
    private readonly int _first = (int)(fromSeconds * signal.SampleRateHz);
    private readonly int _end = Math.Min(
        (int)(toSeconds * signal.SampleRateHz),
        samples.Length / signal.Channels.Count
    );

    /// <summary>Every kind of fault, by the name under which it is reported.</summary>
    public static IReadOnlyDictionary<string, Action<PlantedFault>> Kinds { get; } =
        new Dictionary<string, Action<PlantedFault>>
        {
            ["noise 10"] = fault => fault.Noise("C4", 10),
            ["noise 15"] = fault => fault.Noise("C4", 15),
            ["noise 30"] = fault => fault.Noise("C4", 30),
            ["noise 300"] = fault => fault.Noise("C3", 300),
            ["ramp"] = fault => fault.Ramp("C3", 30),
            ["mains"] = fault => fault.Mains("C3", 200),
            ["drift"] = fault => fault.Drift("C4", 200),
            ["reference"] = fault => fault.ReferenceNoise(30),
            ["jaw"] = fault => fault.JawClenches(60, sharedShare: 0.5),
            ["jaw, one source"] = fault => fault.JawClenches(60, sharedShare: 1),
            ["freeze"] = fault => fault.Freeze(16),
            ["cap off"] = fault => fault.CapOff(30, mainsMicrovolts: 200),
            ["cap off, quiet"] = fault => fault.CapOff(0.5, mainsMicrovolts: 0),
        };

    /// <summary>Adds white noise of this RMS.</summary>
    public void Noise(string channel, double microvolts) => Add(IndexOf(channel), _ => microvolts * Gaussian());

    /// <summary>Adds the same white noise of this RMS to every channel, as a loose reference does.</summary>
    public void ReferenceNoise(double microvolts)
    {
        for (int n = _first; n < _end; n++)
        {
            float noise = (float)(microvolts * Gaussian());
            Span<float> sample = samples.AsSpan(n * _width, _width);
            TensorPrimitives.Add(sample, noise, sample);
        }
    }

    /// <summary>Adds white noise whose RMS grows evenly from zero.</summary>
    public void Ramp(string channel, double finalMicrovolts) =>
        Add(IndexOf(channel), seconds => finalMicrovolts * seconds / (toSeconds - fromSeconds) * Gaussian());

    /// <summary>Adds mains of this amplitude, which wavers by a third as on a loose lead.</summary>
    public void Mains(string channel, double microvolts) => AddMains(IndexOf(channel), microvolts);

    /// <summary>Adds a random walk that moves this far in a second, RMS.</summary>
    public void Drift(string channel, double microvolts) => AddWalk(IndexOf(channel), microvolts);

    /// <summary>Adds six bursts of 2 s above 20 Hz, which weaken with the distance from the left temple.</summary>
    /// <param name="microvolts">The RMS at T7. C3 gets about two fifths of it.</param>
    /// <param name="sharedShare">
    /// The share of the power that comes from one source; the rest differs by channel.
    /// </param>
    public void JawClenches(double microvolts, double sharedShare)
    {
        const double ReachRadii = 0.8;
        const double BurstSeconds = 2;
        double periodSeconds = (toSeconds - fromSeconds - BurstSeconds) / 5;
        Vector3 temple = Montage.PositionOf("T7")!.Value;
        double[] shared = Muscle();
        for (int channel = 0; channel < _width; channel++)
        {
            if (Montage.PositionOf(signal.Channels[channel].Name) is not { } site)
            {
                continue;
            }

            double distance = Vector3.Distance(site, temple) / ReachRadii;
            double amplitude = microvolts * Math.Exp(-distance * distance);
            double[] own = Muscle();
            for (int n = 0; n < own.Length; n++)
            {
                if (n / signal.SampleRateHz % periodSeconds < BurstSeconds)
                {
                    double mixed = (Math.Sqrt(sharedShare) * shared[n]) + (Math.Sqrt(1 - sharedShare) * own[n]);
                    samples[((_first + n) * _width) + channel] += (float)(amplitude * mixed);
                }
            }
        }
    }

    /// <summary>Repeats the last samples before the stretch.</summary>
    public void Freeze(int periodSamples)
    {
        for (int at = _first * _width; at < _end * _width; at++)
        {
            samples[at] = samples[at - (periodSamples * _width)];
        }
    }

    /// <summary>Replaces every channel by white noise, a random walk and mains of its own.</summary>
    public void CapOff(double noiseMicrovolts, double mainsMicrovolts)
    {
        samples.AsSpan((_first * _width)..(_end * _width)).Clear();
        for (int channel = 0; channel < _width; channel++)
        {
            Add(channel, _ => noiseMicrovolts * Gaussian());
            AddWalk(channel, 5 * noiseMicrovolts);
            AddMains(channel, mainsMicrovolts * (0.5 + _random.NextDouble()));
        }
    }

    private void AddMains(int channel, double microvolts)
    {
        Add(channel, seconds => microvolts * (1 + (Math.Sin(seconds) / 3)) * Math.Sin(Math.Tau * 50.05 * seconds));
    }

    private void AddWalk(int channel, double microvolts)
    {
        double position = 0;
        Add(channel, _ =>
        {
            position += microvolts / Math.Sqrt(signal.SampleRateHz) * Gaussian();
            return position;
        });
    }

    /// <param name="valueAt">Takes the seconds since the start of the stretch.</param>
    private void Add(int channel, Func<double, double> valueAt)
    {
        for (int n = _first; n < _end; n++)
        {
            samples[(n * _width) + channel] += (float)valueAt((n - _first) / signal.SampleRateHz);
        }
    }

    // Noise above 20 Hz with an RMS of 1, for the whole stretch.
    private double[] Muscle()
    {
        double[] noise = new double[_end - _first];
        for (int n = 0; n < noise.Length; n++)
        {
            noise[n] = Gaussian();
        }

        new IirFilter(Butterworth.HighPass(2, 20, signal.SampleRateHz), channels: 1).Process(noise);
        double rms = Math.Sqrt(noise.Average(value => value * value));
        return Array.ConvertAll(noise, value => value / rms);
    }

    private double Gaussian() =>
        Math.Sqrt(-2 * Math.Log(1 - _random.NextDouble())) * Math.Cos(Math.Tau * _random.NextDouble());

    private int IndexOf(string channel) => ChannelNames.Locate([channel], signal, "The recording")[0];
}
