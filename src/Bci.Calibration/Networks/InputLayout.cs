using Bci.Core;

namespace Bci.Calibration.Networks;

/// <summary>How a foreign network wants one window.</summary>
/// <param name="Shape">Without the batch, every size known.</param>
/// <param name="SamplesFirst">[sample, channel] instead of [channel, sample].</param>
internal sealed record InputLayout(long[] Shape, int Samples, bool SamplesFirst)
{
    /// <summary>Finds the channel and time axes among those of the network's input; axes of size 1 may stand anywhere.</summary>
    /// <param name="samples">The window that the user gave, if any.</param>
    public static InputLayout Of(ForeignNetwork network, int channels, int? samples)
    {
        long[] shape = network.InputShape[1..];
        int[] axes = [.. Enumerable.Range(0, shape.Length).Where(axis => shape[axis] != 1)];
        string takes = $"'{network.Name}' takes {network.InputDescription}";
        (int timeAxis, int channelAxis, int perSample) = axes switch
        {
            [var first, var second] when shape[first] == channels || (shape[first] == 0 && shape[second] != channels) =>
                (second, first, 1),
            [var first, var second] when shape[second] == channels => (first, second, 1),
            [var only] when shape[only] % channels == 0 && (shape.Length == 1 || channels == 1) => (only, -1, channels),
            _ => throw new BadInputException(
                $"{takes}, which is not a window of {channels} channels. List in --channels exactly those it was trained on, in their order."
            ),
        };

        long length =
            shape[timeAxis] > 0
                ? shape[timeAxis] / perSample
                : samples
                    ?? throw new BadInputException(
                        $"{takes}, of any length. Give the length it was trained on with --window."
                    );
        if (length != (samples ?? length))
        {
            throw new BadInputException(
                $"{takes}, which is {length} samples, but --window and --rate give {samples}. Correct one, or leave --window out."
            );
        }

        shape[timeAxis] = length * perSample;
        if (channelAxis >= 0)
        {
            shape[channelAxis] = channels;
        }

        return new InputLayout(shape, (int)Math.Min(length, int.MaxValue), SamplesFirst: timeAxis < channelAxis);
    }
}
