using Bci.Sessions.Results;

namespace Bci.Sessions.Tests.Results;

public class ModelFileTests
{
    [Fact]
    public void Save_OverOtherModels_KeepsEachOfThemOnce()
    {
        using var folder = new TempFolder();
        byte[] models = [1, 1, 2, 1, 3];

        string?[] backups = Array.ConvertAll(models, model => ModelFile.Save(folder.File("me.onnx"), [model]));

        string?[] expected = [null, null, "me.backup-1.onnx", "me.backup-2.onnx", "me.backup-1.onnx"];
        Assert.Equal(expected, backups.Select(Path.GetFileName));
        Assert.Equal([1, 2, 3], Directory.GetFiles(folder.Path).Order().SelectMany(File.ReadAllBytes));
    }
}
