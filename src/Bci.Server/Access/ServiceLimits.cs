namespace Bci.Server.Access;

/// <summary>What the service refuses to go beyond. docs/api.md states each.</summary>
internal static class ServiceLimits
{
    public const int BodyBytes = 64 * 1024;
    public const int HeaderBytes = 16 * 1024;
    public const int Connections = 256;
    public const int RequestsPerSecond = 200;
    public const int RequestBurst = 1000;
    public const int SocketClients = 32;
    public const int SocketMessageBytes = 1024;
    public const int SocketMessagesPerSecond = 20;

    /// <summary>Of a marker, a class or a channel.</summary>
    public const int NameCharacters = 200;
    public const int SourceCharacters = 2000;
    public const int RecordingsPerCalibration = 100;
}
