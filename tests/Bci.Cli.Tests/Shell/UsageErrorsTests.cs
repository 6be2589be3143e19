namespace Bci.Cli.Tests.Shell;

public class UsageErrorsTests
{
    [Theory]
    [InlineData("calibrat run.edf", "no command 'calibrat'. The nearest is 'calibrate'")]
    [InlineData("calibrate run.edf --clases left,right -o m.onnx", "no option '--clases'. The nearest is '--classes'")]
    [InlineData("evaluate run.edf --modle=m.onnx", "no option '--modle'. The nearest is '--model'")]
    [InlineData("info run.edf --jsn", "no option '--jsn'. The nearest is '--json'")]
    [InlineData("info -- --odd.edf", "'--odd.edf' does not exist")]
    public void Mistyped_CommandOrOption_NamesTheNearest(string commandLine, string expected)
    {
        BciResult result = BciProcess.Run(commandLine.Split(' '));

        Assert.Equal(2, result.ExitStatus);
        Assert.Contains(expected, result.Error);
    }

    [Theory]
    [InlineData("help info"), InlineData("info --jsn --help")]
    public void Help_AsAWordOrAfterAMistake_IsShown(string commandLine) =>
        Assert.Equal(BciProcess.Run("info", "--help"), BciProcess.Run(commandLine.Split(' ')));
}
