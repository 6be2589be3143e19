using System.Text.Json.Serialization;
using Bci.Core;

namespace Bci.Sessions.Protocols;

/// <summary>A picture or a sound, read when its protocol is, so that no cue waits for a disk.</summary>
/// <param name="Name">As the protocol gives it.</param>
internal sealed record CueFile(string Name, byte[] Bytes);

/// <summary>How one class is cued.</summary>
internal sealed record CueSettings
{
    private const int LargestMegabytes = 20;
    private const int LongestLabel = 60;

    /// <summary>In place of the class's name.</summary>
    public string? Text { get; set; }

    /// <summary>A PNG or JPEG file, in place of the arrow.</summary>
    public string? Picture { get; set; }

    /// <summary>A WAV file that starts with the cue.</summary>
    public string? Sound { get; set; }

    [JsonIgnore]
    public CueFile? PictureFile { get; private set; }

    [JsonIgnore]
    public CueFile? SoundFile { get; private set; }

    /// <param name="folder">The protocol's.</param>
    /// <param name="key">What messages call this cue.</param>
    public void Load(string folder, string key, string where)
    {
        ParticipantTexts.RequireLength(Text ?? "", $"{key}.text", where, LongestLabel);
        PictureFile = Picture is null ? null : Read(folder, Picture, $"In {where}, {key}.picture");
        SoundFile = Sound is null ? null : Read(folder, Sound, $"In {where}, {key}.sound");
        if (PictureFile is { Bytes: not ([0x89, (byte)'P', (byte)'N', (byte)'G', ..] or [0xFF, 0xD8, 0xFF, ..]) })
        {
            throw new BadInputException($"In {where}, '{Picture}' is neither PNG nor JPEG. Save it as one of those.");
        }

        if (SoundFile is not null && !IsWav(SoundFile.Bytes))
        {
            throw new BadInputException($"In {where}, '{Sound}' is not a WAV file. Save it as one.");
        }
    }

    private static bool IsWav(ReadOnlySpan<byte> bytes) =>
        bytes.Length > 12 && bytes.StartsWith("RIFF"u8) && bytes[8..].StartsWith("WAVE"u8);

    // A protocol travels between machines with its folder, and must not reach into the rest of them.
    private static CueFile Read(string folder, string name, string what)
    {
        string[] parts = name.Split('/', '\\');
        if (parts.Any(part => part is "" or "..") || name.AsSpan().ContainsAny(':', '\0'))
        {
            throw new BadInputException($"{what} is '{name}'. Name a file in the protocol's folder, or below it.");
        }

        var file = new FileInfo(Path.Combine([folder, .. parts]));
        if (!file.Exists)
        {
            throw new BadInputException($"{what} is '{name}', but '{file.FullName}' does not exist. Put it there.");
        }

        if (file.Length is 0 or > LargestMegabytes << 20)
        {
            throw new BadInputException($"{what} is empty or over {LargestMegabytes} MB. Give another file.");
        }

        return new CueFile(name, File.ReadAllBytes(file.FullName));
    }
}
