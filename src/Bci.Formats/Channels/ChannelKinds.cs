using Bci.Core;
using Bci.Core.Signals;

namespace Bci.Formats.Channels;

/// <summary>Tells EEG from everything else that amplifiers record beside it.</summary>
internal static class ChannelKinds
{
    private static readonly string[] TriggerNames =
    [
        "STATUS",
        "TRIG",
        "TRIGGER",
        "TRIGGERS",
        "TRG",
        "STI",
        "STIM",
        "MARKER",
        "MARKERS",
        "EVENT",
        "EVENTS",
        "TRIGGERSTREAM",
        "DEVICETRIGGER",
        "STETRIGGERIN",
        "MARKERCHANNEL",
        "MARKERVALUE",
        "MARKERVALUEINT",
        "MARKERHARDWARE",
        "HARDWAREMARKER",
        "STIMMARKER",
        "STIMMARKERS",
        "STIMCHANNEL",
        "STIMULUS",
        "TRIGGERCHANNEL",
        "EVENTCHANNEL",
        "DIGITALIO",
        "DIGITALIOS",
    ];

    private static readonly string[] OtherPrefixes =
    [
        "ACC",
        "GYR",
        "AUX",
        "RIGHTAUX",
        "EXG",
        "ERG",
        "GSR",
        "EDA",
        "RESP",
        "TEMP",
        "PLET",
        "PPG",
        "SPO",
        "SAO",
        "PULSE",
        "PHOTO",
        "MISC",
        "BATTERY",
        "COUNTER",
        "SAMPLE",
        "PACKAGE",
        "PACKET",
        "TIME",
        "VALID",
        "INTERPOLAT",
        "CQ",
        "EQ",
        "RAWCQ",
        "CONTACTQUALITY",
        "LINKQUALITY",
        "QUALITY",
        "IMPEDANCE",
        "MARKER",
        "ORIGINALTIMESTAMP",
        "SAMPLING",
        "SYNC",
        "POW",
        "PM",
        "MOTION",
        "FW",
        "AIB",
        "BIP",
        "MKIDX",
        "STESYNC",
        "ANALOG",
        "DIG",
        "OTHER",
        "NOTUSED",
        "REFEEG",
    ];

    /// <summary>
    /// A name that is clear wins over the stated type, because many connectors call every channel EEG.
    /// </summary>
    /// <param name="type">The type that the file or stream states, if any.</param>
    /// <param name="unit">The stated unit, if any.</param>
    public static ChannelKind Guess(string name, string? type = null, string? unit = null)
    {
        // Emotiv puts "EEG." before its counters too, and "MOT." before its motion sensors.
        string key = ChannelNames.Key(name).Replace("MOT.", "MOTION", StringComparison.Ordinal);
        string letters = string.Concat(key.Where(char.IsLetter));
        ChannelKind? stated = FromType(type);
        if (TriggerNames.Contains(letters))
        {
            return ChannelKind.Trigger;
        }

        // This channel numbers the markers of another stream.
        if (letters == "MKIDX")
        {
            return ChannelKind.Other;
        }

        if (stated is { } kind and not ChannelKind.Eeg)
        {
            return kind;
        }

        bool isNoVoltage = !Units.IsBlank(unit) && Units.MicrovoltsPer(unit) is null;
        return FromName(letters) ?? stated ?? (isNoVoltage ? ChannelKind.Other : ChannelKind.Eeg);
    }

    /// <summary>The channels whose kind cannot be told from their name and unit.</summary>
    public static int[] HiddenKinds(SignalInfo signal)
    {
        return [.. Enumerable.Range(0, signal.Channels.Count).Where(c => IsHidden(signal.Channels[c]))];

        static bool IsHidden(ChannelInfo channel) => Guess(channel.Name, unit: channel.Unit) != channel.Kind;
    }

    public static bool IsSite(string name) => Montage.PositionOf(name) is not null;

    /// <param name="letters">A name in upper case, without digits and signs.</param>
    private static ChannelKind? FromName(string letters)
    {
        return letters switch
        {
            _ when Has("EOG") => ChannelKind.Eog,
            _ when Has("EMG") => ChannelKind.Emg,
            _ when Has("ECG") || Has("EKG") => ChannelKind.Ecg,
            // OpenBCI's name for its EEG inputs; BioSemi's EXG1 is a loose electrode.
            "EXGCHANNEL" => ChannelKind.Eeg,
            "EX" => ChannelKind.Other,
            _ when OtherPrefixes.Any(BeginsWith) => ChannelKind.Other,
            _ => null,
        };

        bool Has(string part) => letters.Contains(part, StringComparison.Ordinal);

        bool BeginsWith(string prefix) => letters.StartsWith(prefix, StringComparison.Ordinal);
    }

    /// <summary>The kind that a type of LSL, BIDS or EEGLAB stands for; null if it says nothing.</summary>
    public static ChannelKind? FromType(string? type) =>
        type?.Trim().ToUpperInvariant() switch
        {
            null or "" or "N/A" or "DATA" or "SIGNAL" or "UNKNOWN" or "EXG" or "REF" => null,
            "EEG" or "ECOG" or "SEEG" => ChannelKind.Eeg,
            "EOG" or "HEOG" or "VEOG" => ChannelKind.Eog,
            "EMG" => ChannelKind.Emg,
            "ECG" or "EKG" => ChannelKind.Ecg,
            "TRIG" or "TRIGGER" or "TRG" or "STIM" or "MARKER" or "MARKERS" or "DIGITALIOS" => ChannelKind.Trigger,
            _ => ChannelKind.Other,
        };

    /// <summary>The type that BIDS and XDF files give a kind.</summary>
    public static string TypeName(ChannelKind kind) =>
        kind switch
        {
            ChannelKind.Trigger => "TRIG",
            ChannelKind.Other => "MISC",
            _ => kind.ToString().ToUpperInvariant(),
        };
}
