using System.Runtime.InteropServices;
using Bci.Core;
using Microsoft.ML.OnnxRuntime;

namespace Bci.Runtime.Inference;

/// <summary>The only place that starts ONNX Runtime, so that its telemetry is always off before it loads.</summary>
internal static partial class OnnxSessions
{
    private const string TelemetrySwitch = "ORT_DISABLE_TELEMETRY";
    private static readonly Lazy<OrtEnv> Started = new(Start);

    public static string Version => Started.Value.GetVersionString();

    /// <summary>A session that computes on the caller's thread alone.</summary>
    public static InferenceSession Open(byte[] bytes, string name)
    {
        _ = Started.Value;
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        options.AddFreeDimensionOverrideByName("batch", 1);
        try
        {
            return RequireMetadata(new InferenceSession(bytes, options), name);
        }
        catch (OnnxRuntimeException cause)
        {
            throw new BadInputException(
                $"'{name}' is not an ONNX model that can be run: {cause.Message.Trim()} "
                    + "Check the path, or calibrate again.",
                cause
            );
        }
    }

    /// <summary>ONNX Runtime loads a file with a NUL in a metadata key, and then fails to list its metadata.</summary>
    private static InferenceSession RequireMetadata(InferenceSession session, string name)
    {
        try
        {
            _ = session.ModelMetadata;
            return session;
        }
        catch (Exception cause) when (cause is NullReferenceException or ArgumentException)
        {
            session.Dispose();
            throw new BadInputException(
                $"The metadata of '{name}' is damaged. Calibrate again, or restore the file.",
                cause
            );
        }
    }

    private static OrtEnv Start()
    {
        // Native code on Linux and macOS does not see what .NET sets.
        Environment.SetEnvironmentVariable(TelemetrySwitch, "1");
        if (!OperatingSystem.IsWindows() && SetEnv(TelemetrySwitch, "1", overwrite: 1) != 0)
        {
            throw new DeviceException(
                $"ONNX Runtime's telemetry could not be switched off. Set {TelemetrySwitch}=1 and try again."
            );
        }

        try
        {
            OrtEnv environment = OrtEnv.Instance();
            environment.DisableTelemetryEvents();
            return environment;
        }
        catch (Exception cause)
            when (cause is TypeInitializationException or DllNotFoundException or BadImageFormatException)
        {
            throw new DeviceException(
                $"ONNX Runtime did not load: {cause.GetBaseException().Message.Trim()} "
                    + $"Install the bci package made for {RuntimeInformation.RuntimeIdentifier}; "
                    + "on Windows, also the Visual C++ runtime.",
                cause
            );
        }
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnv(string name, string value, int overwrite);
}
