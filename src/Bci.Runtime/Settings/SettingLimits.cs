using Bci.Core;

namespace Bci.Runtime.Settings;

/// <param name="Where">What messages call the origin of the values.</param>
internal readonly record struct SettingLimits(string Where)
{
    public void Require(string key, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
        {
            throw new BadInputException($"In {Where}, {key} is {value}. Give a number from {least:0.####} to {most}.");
        }
    }
}
