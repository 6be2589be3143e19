using Bci.Core.Control;

namespace Bci.Runtime.Events;

/// <summary>
/// Something besides the signal that changes decisions. It is recorded at its sample, and replay obeys it.
/// </summary>
/// <param name="Label">Its marker. It is made here, so that the decoder thread need not allocate it.</param>
internal abstract record DecoderEvent(string Label);

/// <summary>An event that has no parameter.</summary>
internal sealed record PlainEvent(PlainEventKind Kind, string Label) : DecoderEvent(Label)
{
    public static PlainEvent Stale { get; } = new(PlainEventKind.Stale, "bci:stale");

    public static PlainEvent Skip { get; } = new(PlainEventKind.Skip, "bci:skip");

    public static PlainEvent Resume { get; } = new(PlainEventKind.Resume, "bci:resume");

    public static PlainEvent Doubt { get; } = new(PlainEventKind.Doubt, "bci:doubt");

    public static PlainEvent Trust { get; } = new(PlainEventKind.Trust, "bci:trust");

    public static PlainEvent Update { get; } = new(PlainEventKind.Update, "bci:update");

    public static PlainEvent Arm { get; } = new(PlainEventKind.Arm, "bci:arm");

    public static PlainEvent Disarm { get; } = new(PlainEventKind.Disarm, "bci:disarm");

    public static PlainEvent EndTrial { get; } = new(PlainEventKind.EndTrial, "bci:trial-end");

    public static IReadOnlyList<PlainEvent> All { get; } =
    [Stale, Skip, Resume, Doubt, Trust, Update, Arm, Disarm, EndTrial];
}

internal enum PlainEventKind
{
    /// <summary>The signal stopped after the marked sample.</summary>
    Stale,

    /// <summary>The decoder is too far behind, and passes over the signal until it resumes.</summary>
    Skip,
    Resume,

    /// <summary>The source doubts its signal, until it trusts it again.</summary>
    Doubt,
    Trust,

    /// <summary>The learner's newest result comes into use.</summary>
    Update,
    Arm,
    Disarm,
    EndTrial,
}

/// <summary>The controller learns of a cue, which may lie a little earlier.</summary>
internal sealed record BeginTrial(int ClassIndex, long CueSample, long LengthSamples)
    : DecoderEvent($"{Prefix}{ClassIndex}:{CueSample}:{LengthSamples}")
{
    public const string Prefix = "bci:trial:";
}

/// <summary>A trial is handed to the learner.</summary>
internal sealed record LearnTrial(int ClassIndex, long CueSample) : DecoderEvent($"{Prefix}{ClassIndex}:{CueSample}")
{
    public const string Prefix = "bci:learn:";
}

/// <summary>The whole of the operator's settings from here on.</summary>
internal sealed record Tune(Tuning Tuning) : DecoderEvent(Prefix + TuningText.Write(Tuning))
{
    public const string Prefix = "bci:tune:";
}

/// <summary>Another model takes over.</summary>
/// <param name="Number">Names its file beside the recording. The run's first model is number 1.</param>
internal sealed record SwapModel(int Number) : DecoderEvent($"{Prefix}{Number}")
{
    public const string Prefix = "bci:model:";
}
