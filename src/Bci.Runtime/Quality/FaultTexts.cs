using Bci.Core.Guards;
using Bci.Core.Scoring;

namespace Bci.Runtime.Quality;

/// <summary>The messages and marker labels for one channel.</summary>
internal sealed class ChannelTexts(string name)
{
    private const string Repaired = "It is drawn from the other channels until it is well.";
    private const string Held = "The others cannot replace it, so no command is given until it is well.";

    private readonly string _noisyRepaired = $"Channel {name} is noisy: reseat it and add gel. {Repaired}";
    private readonly string _noisyHeld = $"Channel {name} is noisy: reseat it and add gel. {Held}";
    private readonly string _flatRepaired = $"Channel {name} is flat: check its lead. {Repaired}";
    private readonly string _flatHeld = $"Channel {name} is flat: check its lead. {Held}";

    public string IsBack { get; } = $"Channel {name} is well again, and is used.";

    public string BadLabel { get; } = $"{MarkerLabels.OwnPrefix}bad:{name}";

    public string GoodLabel { get; } = $"{MarkerLabels.OwnPrefix}good:{name}";

    public string Warning(ChannelFault fault, bool isRepaired)
    {
        if (fault == ChannelFault.Flat)
        {
            return isRepaired ? _flatRepaired : _flatHeld;
        }

        return isRepaired ? _noisyRepaired : _noisyHeld;
    }
}

/// <summary>The message and marker label for one state of the whole signal.</summary>
internal sealed class SignalTexts(string state, string message)
{
    private const string Held = "No command is given meanwhile.";

    public static readonly SignalTexts Good = new("good", "The signal is well again.");

    public static readonly SignalTexts Flat = new("flat", $"Every channel is flat: check the amplifier. {Held}");

    public static readonly SignalTexts Frozen = new(
        "frozen",
        $"The same samples arrive again and again: restart the amplifier and its program. {Held}"
    );

    public static readonly SignalTexts Disturbed = new(
        "disturbed",
        $"Many channels are disturbed: check the cap and the reference, and have the person relax. {Held}"
    );

    public string Label { get; } = $"{MarkerLabels.OwnPrefix}signal:{state}";

    public string Message => message;
}

/// <summary>The messages for a lean to one class.</summary>
internal sealed class LeanTexts(string className)
{
    public string Warning { get; } =
        $"The decoder leans to '{className}'. Unless the person means that, "
        + "check that the model is theirs and that the cap has not moved, or calibrate again.";

    public string HasEnded { get; } = $"The lean to '{className}' has ended.";
}
