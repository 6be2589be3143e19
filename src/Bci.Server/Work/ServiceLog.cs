using Bci.Formats.Text;
using Serilog;
using Serilog.Core;
using Serilog.Events;

namespace Bci.Server.Work;

/// <summary>The service's log, in rotating files and for the terminal. Neither can hold up the caller.</summary>
internal sealed class ServiceLog : IDisposable
{
    private const long FileBytes = 5_000_000;
    private const int Files = 5;
    private const string Layout = "{Timestamp:yyyy-MM-ddTHH:mm:ss.fffzzz} {Level:u4} {Text:l}\n";

    private readonly Logger _logger;
    private readonly string? _secret;

    /// <param name="secret">Is blanked wherever a client has put it into a name.</param>
    /// <param name="echo">Gets each line too, on a thread of its own.</param>
    public ServiceLog(string path, string? secret, Action<string> echo)
    {
        _secret = secret;
        _logger = new LoggerConfiguration()
            .WriteTo.Async(sink =>
                sink.File(
                    path,
                    outputTemplate: Layout,
                    formatProvider: System.Globalization.CultureInfo.InvariantCulture,
                    fileSizeLimitBytes: FileBytes,
                    rollOnFileSizeLimit: true,
                    retainedFileCountLimit: Files
                )
            )
            .WriteTo.Async(sink => sink.Sink(new Echo(echo)))
            .CreateLogger();
    }

    /// <summary>Each line gets its time, so that a name with a line break in it cannot pass for an entry.</summary>
    public void Write(string text, bool isWarning = false)
    {
        text = _secret is null ? text : text.Replace(_secret, "[token]", StringComparison.Ordinal);
        LogEventLevel level = isWarning ? LogEventLevel.Warning : LogEventLevel.Information;
        foreach ((int index, string line) in text.Split('\n').Index())
        {
            string indent = index == 0 ? "" : "  ";
            _logger.Write(level, "{Text:l}", indent + ControlPictures.Encode(line));
        }
    }

    public void Dispose() => _logger.Dispose();

    private sealed class Echo(Action<string> echo) : ILogEventSink
    {
        public void Emit(LogEvent logEvent)
        {
            string warning = logEvent.Level == LogEventLevel.Warning ? "warning: " : "";
            echo($"{logEvent.Timestamp:HH:mm:ss} {warning}{((ScalarValue)logEvent.Properties["Text"]).Value}");
        }
    }
}
