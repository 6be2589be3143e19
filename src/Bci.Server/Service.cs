using System.Globalization;
using Bci.Core;
using Bci.Reports;
using Bci.Runtime;
using Bci.Runtime.Sources;
using Bci.Server.Access;
using Bci.Server.Contract;
using Bci.Server.Hosting;
using Bci.Server.Routes;
using Bci.Server.Sockets;
using Bci.Server.Views;
using Bci.Server.Work;
using Bci.Sessions;
using Bci.Sessions.Hosting;
using Bci.Sessions.Participants;
using Bci.Sessions.Settings;
using WebApplication = Microsoft.AspNetCore.Builder.WebApplication;

namespace Bci.Server;

/// <summary>Serves one session over HTTP until it is told to end.</summary>
/// <remarks>The front end makes the session with <see cref="Adapt"/>, so that it can show it in a window too.</remarks>
internal sealed class Service : IDisposable
{
    // A calibration keeps pool threads busy, and a request to disarm must not wait for the pool to grow.
    private const int SpareThreads = 8;

    private static readonly TimeSpan ClosePatience = TimeSpan.FromSeconds(3);

    private readonly RuntimeSettings _settings;
    private readonly AccessToken _token;
    private readonly DataSet _dataSet;
    private readonly Listening _listening;
    private readonly CancellationTokenSource _shutdown;
    private readonly ServiceLog _log;
    private readonly Broadcast _broadcast = new();

    /// <param name="settings">Its recordings folder is the data folder.</param>
    /// <param name="echo">Gets each line of the log.</param>
    /// <exception cref="BadInputException">The settings cannot work, whatever the amplifier does.</exception>
    public Service(RuntimeSettings settings, AccessToken token, Action<string> echo, CancellationToken stop)
    {
        _settings = settings;
        _token = token;
        settings.Source = Catalog.WithSimulatedCap(settings.Source);
        if (!SignalSources.IsAddress(settings.Source))
        {
            // This refuses it, and names the addresses that there are.
            SignalSources.Open(settings.Source, cancellation: stop).Dispose();
        }

        if (settings.Model is { } model and not Catalog.CurrentModel)
        {
            Model.Load(model).Dispose();
        }

        _dataSet = new DataSet(settings.Recordings) { Reports = new ParticipantReports() };
        _listening = new Listening(settings.Service, token);
        _shutdown = CancellationTokenSource.CreateLinkedTokenSource(stop);
        string logs = Directory.CreateDirectory(Path.Combine(_dataSet.Derivatives, "logs")).FullName;
        _log = new ServiceLog(Path.Combine(logs, "service.log"), token.IsWeak ? null : token.Secret, echo);
    }

    public SessionOptions Adapt(SessionOptions options) =>
        options with
        {
            HasOperator = true,
            StartsArmed = _settings.Service.Armed,
            Observer = model => new DecisionFrames(_broadcast, model.ClassNames()),
            Stop = _shutdown.Token,
        };

    /// <summary>Blocks until the service ends. The calling thread is the session's.</summary>
    /// <param name="listening">Gets the address on loopback, once requests are answered.</param>
    public void Run(Session session, bool hasWindow, Action<string> listening)
    {
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, Environment.ProcessorCount + SpareThreads), ports);

        var desk = new Desk(_dataSet, session.Warn);
        desk.Pick(_settings.Service.Participant);
        var catalog = new Catalog(_settings, new DataFolder(_dataSet.Root), desk);
        var activities = new Activities(_settings, catalog, desk);
        var worker = new Worker(session, desk, LabDecoding(catalog, activities));
        var status = new StatusView(session, worker, desk, _settings)
        {
            HasWindow = hasWindow,
            CountClients = () => _broadcast.Count,
        };
        var watchdog = new Watchdog(session, worker, desk, activities);
        using var reporter = new Reporter(session, status, _broadcast, _log, watchdog);
        var api = new Api
        {
            Session = session,
            Worker = worker,
            Desk = desk,
            Catalog = catalog,
            Activities = activities,
            Status = status,
            Listings = new Listings(_settings, catalog, desk),
            Broadcast = _broadcast,
            Messages = () => reporter.Messages,
            Shutdown = _shutdown,
        };
        using var gate = new Gate(_listening, _token, WebFiles.Has, line => _log.Write(line, isWarning: true));
        using WebApplication app = WebHost.Build(api, _listening, gate, _log);
        listening(Start(app));
        worker.Run(_shutdown.Token);

        using var patience = new CancellationTokenSource(ClosePatience);
        app.StopAsync(patience.Token).GetAwaiter().GetResult();
        session.Say("The service has stopped.");
    }

    public void Dispose()
    {
        _log.Dispose();
        _listening.Dispose();
        _shutdown.Dispose();
    }

    private Func<Activity>? LabDecoding(Catalog catalog, Activities activities)
    {
        if (_settings.Model is not { } model)
        {
            return null;
        }

        _settings.Model = catalog.ModelPath(model);
        var order = new RunOrder(_settings.Model, Record: _settings.Service.Record);

        // Making one now refuses at the start what would be refused at every attempt.
        _ = activities.Run(order, isStanding: true);
        return () => activities.Run(order, isStanding: true);
    }

    /// <returns>The address on loopback.</returns>
    private string Start(WebApplication app)
    {
        try
        {
            app.StartAsync(CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure is IOException or System.Net.Sockets.SocketException)
        {
            throw new BadInputException(
                $"{failure.Message} If a service is running there, 'bci stop' ends it. Or choose another --port."
            );
        }

        int port = new Uri(app.Urls.First()).Port;
        string address = $"http://127.0.0.1:{port}";
        string further = _settings.Service.Listen is { } listen ? $" and {listen}" : "";
        string armed = _settings.Service.Armed ? "armed" : "disarmed";
        _log.Write($"Serving '{_dataSet.Root}' at {address}{further}. The outputs are {armed}.");
        if (_token.IsWeak)
        {
            _log.Write($"The token in {AccessToken.Variable} is short enough to be guessed.", isWarning: true);
        }

        try
        {
            UserState.Write(UserState.PortPath, port.ToString(CultureInfo.InvariantCulture));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            _log.Write($"'bci status' and 'bci stop' will need --port {port}. {failure.Message}", isWarning: true);
        }

        return address;
    }
}
