using System.Diagnostics;
using Bci.Sessions.Participants;

namespace Bci.Bench;

/// <summary>
/// Makes a study of 100 people with 20 sessions each from copies of one record, and times its listing.
/// </summary>
/// <remarks>Arguments: a session.json, and a new folder for the study, which stays for 'bci participants'.</remarks>
internal static class ListingBenchmark
{
    public static object Run(string[] args)
    {
        SessionRecord record = StoredJson.Read(args[0], StoredJson.Default.SessionRecord);
        var data = new DataSet(args[1]);
        for (int person = 1; person <= 100; person++)
        {
            Participant participant = data.Add($"P{person}");
            for (int day = 1; day <= 20; day++)
            {
                participant.PathsOf($"{day:00}").Save(record with { Start = record.Start.AddDays(day) });
            }
        }

        var watch = Stopwatch.StartNew();
        int sessions = data.List().Sum(person => person.Sessions);
        return new { Sessions = sessions, Seconds = watch.Elapsed.TotalSeconds };
    }
}
