using Bci.Calibration.Functional;
using Bci.Core;
using Bci.Runtime.Simulation;

namespace Bci.Calibration.Tests.Functional;

public class ComponentCountTests
{
    [Fact]
    public void Vote_EightSourcesInThirtyMixtures_FindsEight()
    {
        // Three splits instead of ten keep this quick, and only make the vote harder to win.
        ComponentVote[] votes = [.. Enumerable.Range(0, 25).Select(seed => MixtureStudies.Count(seed, splits: 3))];
        int Right(string name) =>
            votes.Count(vote => vote.Criteria.Single(criterion => criterion.Name == name).Choice == 8);

        Assert.InRange(votes.Count(vote => vote.Components == 8), 23, 25);
        Assert.InRange(Right("Durbin-Watson"), 23, 25);
        Assert.InRange(Right("KMO"), 23, 25);
        Assert.InRange(Right("ICA-by-blocks"), 20, 25);
        Assert.All(votes, vote => Assert.InRange(vote.Criteria[^1].Values[8 - vote.Criteria[^1].FirstOrder], 0.95, 1));
    }

    [Theory]
    [InlineData("jade"), InlineData("extended-infomax"), InlineData("infomax")]
    public void Vote_OtherIca_FindsEight(string method) =>
        Assert.Equal(8, MixtureStudies.Count(seed: 1, method, splits: 3).Components);

    [Fact]
    public void Vote_EightChannels_WarnsOfItsRange() =>
        Assert.Contains("from 2 to 3", ComponentCount.Vote(TestSignals.Noise(300, 8, seed: 1), 8).Warnings[0]);

    [Theory]
    [InlineData(5, 300, "at least 6 channels"), InlineData(8, 20, "at least 32 samples")]
    public void Vote_TooLittle_NamesTheLimit(int channels, int samples, string limit) =>
        Assert.Contains(
            limit,
            Assert
                .Throws<BadInputException>(() =>
                    ComponentCount.Vote(TestSignals.Noise(samples, channels, seed: 1), channels)
                )
                .Message
        );

    [Fact]
    public void Vote_CopiedChannels_NamesTheRank() =>
        Assert.Contains(
            "rank 1",
            Assert
                .Throws<BadInputException>(() =>
                    ComponentCount.Vote(
                        [.. TestSignals.Noise(300, 1, seed: 1).SelectMany(value => Enumerable.Repeat(value, 8))],
                        8
                    )
                )
                .Message
        );

    [Fact]
    public void Calibrate_AutoComponents_KeepsAsManyAsTheVote()
    {
        var options = new CalibrationOptions([new("left", "left"), new("right", "right")])
        {
            Pipeline = "fastica+logvar+lda",
            Components = null,
            CrossValidate = false,
        };
        CalibrationResult result = Calibrator.Calibrate([SimulatedSubject.Record(12, 128, 6)], options);

        Assert.Equal(
            result.ComponentVote!.Components,
            result.Description.Chain.Stages.OfType<Core.Stages.SpatialFilterSpec>().Last().Outputs
        );
    }
}
