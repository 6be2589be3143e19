using Bci.Core;

namespace Bci.Server.Work;

/// <summary>Says in plain words what went wrong.</summary>
internal static class Failures
{
    public static string Describe(Exception failure) =>
        failure switch
        {
            AggregateException { InnerException: { } inner } => Describe(inner),
            BadInputException or DeviceException or FileNotFoundException => failure.Message,
            IOException or UnauthorizedAccessException =>
                $"{failure.Message} Check the data folder's permissions and the free space.",
            _ => $"This is a fault in bci ({failure.GetType().Name}: {failure.Message}). Please report it.",
        };
}
