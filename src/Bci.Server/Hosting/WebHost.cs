using Bci.Server.Access;
using Bci.Server.Contract;
using Bci.Server.Routes;
using Bci.Server.Work;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.OpenApi;

namespace Bci.Server.Hosting;

/// <summary>Puts ASP.NET Core together. It reads no configuration, so nothing but runtime.json opens a port.</summary>
internal static class WebHost
{
    public static WebApplication Build(Api api, Listening listening, Gate gate, ServiceLog log)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore().ConfigureKestrel(listening.Apply);
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        builder.Services.AddRoutingCore();
        builder.Services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        builder.Services.ConfigureHttpJsonOptions(options =>
        {
            options.SerializerOptions.TypeInfoResolver = ApiJson.Default;
            options.SerializerOptions.NumberHandling = ApiJson.Default.Options.NumberHandling;
            options.SerializerOptions.UnmappedMemberHandling = ApiJson.Default.Options.UnmappedMemberHandling;
            options.SerializerOptions.RespectNullableAnnotations = true;
            options.SerializerOptions.RespectRequiredConstructorParameters = true;
        });
        builder.Services.AddOpenApi(options => options.AddDocumentTransformer(Describe));

        WebApplication app = builder.Build();
        app.UseWebSockets();
        app.Use(gate.Invoke);
        app.Use(WebFiles.Invoke);
        app.Use(new Refusals(log).Invoke);
        app.UseRouting();

        RouteGroupBuilder routes = app.MapGroup("/api");
        routes.WithMetadata(new ProducesResponseTypeMetadata(400, typeof(ApiError), ["application/json"]));
        ServiceRoutes.Map(routes.MapGroup("").WithTags("Service"), api);
        DataRoutes.Map(routes.MapGroup("").WithTags("Data"), api);
        StudyRoutes.Map(routes.MapGroup("").WithTags("Study"), api);
        RunRoutes.Map(routes.MapGroup("").WithTags("Runs"), api);
        TuningRoutes.Map(routes.MapGroup("").WithTags("Tuning"), api);
        TrainingRoutes.Map(routes.MapGroup("").WithTags("Training"), api);
        SocketRoute.Map(routes.MapGroup("").WithTags("WebSocket"), api);
        app.MapOpenApi("/api/openapi.json");
        return app;
    }

    private static Task Describe(OpenApiDocument document, OpenApiDocumentTransformerContext _, CancellationToken stop)
    {
        const string Scheme = "token";
        document.Info = new OpenApiInfo
        {
            Title = "bci serve",
            Version = "1",
            Description =
                "Every refusal has the body of 400. 401: no token. 403: another host or origin. 404: no such file. "
                + "409: not at this moment. 413 and 429: past a limit. 503: the amplifier or a device has failed.",
        };
        document.Components ??= new OpenApiComponents();
        document.Components.SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
        {
            [Scheme] = new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" },
        };
        document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
        return Task.CompletedTask;
    }

    /// <summary>The command line handles the signals, so that recordings are closed before the host goes.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
