using System.Text;

namespace Bci.Server.Access;

/// <summary>
/// What this user's services and commands know of each other: the token, and where the last service listens. It is kept
/// outside the data folder, which gets copied and shared.
/// </summary>
internal static class UserState
{
    public static string TokenPath => Path.Combine(Folder, "token");

    public static string PortPath => Path.Combine(Folder, "port");

    private static string Folder
    {
        get
        {
            if (Environment.GetEnvironmentVariable("BCI_STATE") is { Length: > 0 } given)
            {
                return given;
            }

            string local = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            );
            return Path.Combine(local, "bci", "service");
        }
    }

    /// <returns>Null if the file is missing or empty.</returns>
    public static string? Read(string path) =>
        File.Exists(path) && File.ReadAllText(path).Trim() is { Length: > 0 } text ? text : null;

    /// <summary>Only this user can read the file. On Windows the folder's own rights see to that.</summary>
    public static void Write(string path, string text)
    {
        Directory.CreateDirectory(Folder);
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        string draft = $"{path}.{Environment.ProcessId}";
        using (var file = new FileStream(draft, options))
        {
            file.Write(Encoding.UTF8.GetBytes(text));
        }

        File.Move(draft, path, overwrite: true);
    }
}
