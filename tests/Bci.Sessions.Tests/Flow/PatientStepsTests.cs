using Bci.Sessions.Flow;
using Bci.Sessions.Protocols;
using Bci.Sessions.Requests;
using Bci.Sessions.Settings;
using Bci.Sessions.Tests.Support;

namespace Bci.Sessions.Tests.Flow;

public class PatientStepsTests
{
    [Fact]
    public void Guide_WithABaselineAndOwnInstructions_RecordsItFirstAndAsksInThoseWords()
    {
        var settings = new RuntimeSettings { FeedbackRuns = 1, BaselineProtocol = "baseline" };
        using var lab = new Rehearsal(hasOperator: true, settings: settings);
        Protocol calibration = Rehearsal.Short(8) with { Texts = new() { Instructions = "Kalibrierung" } };
        Protocol feedback = Rehearsal.Short(1) with { Texts = new() { Instructions = "Übung" } };
        List<string> asked = [];

        SessionResult result = lab.Guide(lab.Plan(calibration, feedback) with { Force = true }, scene =>
        {
            asked.Add(scene.Message);
            return new ContinueRequest();
        });

        Assert.StartsWith("First comes a rest", asked[0]);
        Assert.Equal(["Kalibrierung", "Übung"], asked[1..]);
        Assert.Equal(57, (double)result.Account["baseline"]!["rhythm"]!["eyesClosedSeconds"]!, tolerance: 0.1);
        Assert.True(File.Exists(lab.Folder.File("session/baseline.vhdr")));
    }
}
