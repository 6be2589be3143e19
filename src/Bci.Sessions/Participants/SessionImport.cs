using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Bci.Core;
using Bci.Formats.Bids;
using Bci.Formats.Files;
using Bci.Runtime.Recording;

namespace Bci.Sessions.Participants;

/// <summary>The session that an import has made.</summary>
internal sealed record ImportResult(string Session, IReadOnlyList<string> Warnings);

/// <summary>What all imports share: a new session of an earlier date, which appears whole or not at all.</summary>
internal static class SessionImport
{
    private const int HashedSamples = 4096;

    /// <summary>
    /// Tells a recording from all others, in any format that keeps its values. It reads from the start.
    /// </summary>
    public static string HashOf(IRecording recording)
    {
        float[] block = new float[HashedSamples * recording.Signal.Channels.Count];
        recording.Read(block);
        block[^1] = recording.SampleCount;
        return Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(block.AsSpan())));
    }

    /// <param name="name">What messages call the source.</param>
    /// <param name="fill">Adds the recordings, and then the models.</param>
    public static ImportResult Run(
        Participant participant,
        string name,
        DateTimeOffset start,
        string hash,
        Action<ParticipantSession> fill
    )
    {
        ParticipantSession session = participant.BeginSession(new FixedTime(start), resume: false);
        using (session)
        {
            foreach (StoredSession twin in participant.Sessions().Where(known => known.Record.ImportHash == hash))
            {
                if (twin.State == SessionState.Finished || twin.Record.Model is not null)
                {
                    throw new BadInputException(
                        $"'{name}' is participant {participant.Id}'s session {twin.Id} already."
                    );
                }

                // An import that was killed holds nothing but copies.
                Remove(twin.Paths);
            }

            session.Record = session.Record with { ImportHash = hash };
            try
            {
                fill(session);
            }
            catch when (session.Record.Model is null)
            {
                Remove(session.Paths);
                throw;
            }
        }

        return new ImportResult(session.Id, session.Warnings);
    }

    /// <param name="settings">Those of the run, if it has any.</param>
    public static RecordingTarget Copy(
        ParticipantSession session,
        string task,
        IRecording source,
        IReadOnlyList<Marker> markers,
        RunNotes notes,
        JsonObject? settings,
        CancellationToken stop
    )
    {
        RecordingTarget target = session.NextRecording(task);
        Dictionary<string, string> bad = BidsName.StemOf(source.Name) is null
            ? []
            : BidsChannels.BadBeside(source.Name);
        SignalInfo signal = BidsChannels.WithBadAsEeg(source.Signal, bad);
        var described = new BidsRecording(signal, source.SampleCount, markers)
        {
            Cues = notes.Cues,
            MainsHz = notes.MainsHz,
            BadChannels = bad.Count > 0 ? bad : BadChannelTally.Of(markers, signal, source.SampleCount),
        };
        RecordingCopy.Write(source, target.HeaderPath, described, session.Record.Start.DateTime, stop);

        settings ??= new JsonObject { ["version"] = 1 };
        notes.AddTo(settings);
        Directory.CreateDirectory(Path.GetDirectoryName(target.SettingsPath)!);
        AtomicFile.WriteText(target.SettingsPath, BidsText.Json(settings));
        return target;
    }

    /// <summary>An import of an old day must not take the place of a newer model.</summary>
    public static bool IsNewest(ParticipantSession session) =>
        session.Participant.CurrentModel is not { } current || current.Created <= session.Record.Start;

    private static void Remove(SessionPaths paths)
    {
        Folders.Delete(paths.RawFolder);
        Folders.Delete(paths.Folder);
    }

    /// <summary>Dates the session and its models.</summary>
    private sealed class FixedTime(DateTimeOffset now) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => now.ToUniversalTime();
    }
}
