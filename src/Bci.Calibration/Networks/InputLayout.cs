using Bci.Core;

namespace Bci.Calibration.Networks;

/// <summary>How a foreign network wants one window.</summary>
/// <param name="Shape">Without the batch, every size known.</param>
/// <param name="SamplesFirst">[sample, channel] instead of [channel, sample].</param>
internal sealed record InputLayout(long[] Shape, int Samples, bool SamplesFirst)
{
    private const int NoAxis = -1;
    private const long AnySize = 0;

    /// <summary>Finds the channel and time axes of the network's input; axes of size 1 may stand anywhere.</summary>
    /// <param name="samples">The window that the user gave, if any.</param>
    public static InputLayout Of(ForeignNetwork network, int channels, int? samples)
    {
        long[] shape = network.InputShape[1..];
        string takes = $"'{network.Name}' takes {network.InputDescription}";
        (int timeAxis, int channelAxis) = FindAxes(shape, channels);
        if (timeAxis == NoAxis)
        {
            throw new BadInputException(
                $"{takes}, which is not a window of {channels} channels. "
                    + "List in --channels exactly those it was trained on, in their order."
            );
        }

        int valuesPerSample = channelAxis == NoAxis ? channels : 1;
        long? length = shape[timeAxis] == AnySize ? samples : shape[timeAxis] / valuesPerSample;
        if (length is null)
        {
            throw new BadInputException($"{takes}, of any length. Give the length it was trained on with --window.");
        }

        if (samples is not null && samples != length)
        {
            throw new BadInputException(
                $"{takes}, which is {length} samples, but --window and --rate give {samples}. "
                    + "Correct one, or leave --window out."
            );
        }

        shape[timeAxis] = length.Value * valuesPerSample;
        if (channelAxis != NoAxis)
        {
            shape[channelAxis] = channels;
        }

        return new InputLayout(shape, (int)Math.Min(length.Value, int.MaxValue), SamplesFirst: timeAxis < channelAxis);
    }

    /// <returns>A flattened window has no channel axis, and an input that is no window has neither.</returns>
    private static (int Time, int Channel) FindAxes(long[] shape, int channels)
    {
        int[] axes = [.. Enumerable.Range(0, shape.Length).Where(axis => shape[axis] != 1)];
        if (axes.Length == 2)
        {
            long first = shape[axes[0]];
            long second = shape[axes[1]];
            if (first == channels || (first == AnySize && second != channels))
            {
                return (Time: axes[1], Channel: axes[0]);
            }

            if (second == channels)
            {
                return (Time: axes[0], Channel: axes[1]);
            }
        }

        bool isFlat = axes.Length == 1 && (shape.Length == 1 || channels == 1);
        if (isFlat && shape[axes[0]] % channels == 0)
        {
            return (Time: axes[0], Channel: NoAxis);
        }

        return (NoAxis, NoAxis);
    }
}
