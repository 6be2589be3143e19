using System.Threading.RateLimiting;
using Bci.Server.Contract;
using Microsoft.AspNetCore.Http;

namespace Bci.Server.Access;

/// <summary>Stands before every request: host, origin, token and rate, in that order.</summary>
/// <param name="isPublic">Whether a path is one of the console's own files, which hold no data.</param>
/// <param name="tell">Gets a line for the log.</param>
internal sealed class Gate(Listening listening, AccessToken token, Func<string, bool> isPublic, Action<string> tell)
    : IDisposable
{
    // The console shows reports in a frame, which inherits this, and reports have their styles and pictures inline.
    private const string ContentPolicy =
        "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
        + "img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

    // Making things safe is never refused for its rate.
    private static readonly string[] Unlimited = ["/api/disarm", "/api/pause", "/api/stop", "/api/shutdown"];

    private readonly TokenBucketRateLimiter _requests = Bucket(
        ServiceLimits.RequestBurst,
        ServiceLimits.RequestsPerSecond
    );
    private readonly TokenBucketRateLimiter _logLines = Bucket(burst: 10, perSecond: 1);

    public Task Invoke(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = ContentPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "no-referrer";
        if (!listening.IsOwnHost(request.Host.Host))
        {
            return Refuse(context, 403, "This host name is not the service's. Add it to service.hosts.");
        }

        string origin = request.Headers.Origin.ToString();
        if (
            origin.Length > 0
            && !origin.Equals($"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase)
        )
        {
            if (!listening.IsNamedOrigin(origin))
            {
                return Refuse(
                    context,
                    403,
                    "Pages of this origin may not call the service. Add it to service.origins."
                );
            }

            headers.AccessControlAllowOrigin = origin;
            headers.Vary = "Origin";
            if (HttpMethods.IsOptions(request.Method))
            {
                return AnswerPreflight(context.Response);
            }
        }

        string path = request.Path.Value ?? "";
        if (HttpMethods.IsGet(request.Method) && isPublic(path))
        {
            return next(context);
        }

        if (!HasToken(context))
        {
            headers.WWWAuthenticate = "Bearer";
            return Refuse(context, 401, "The token is missing or wrong. Send it as 'Authorization: Bearer TOKEN'.");
        }

        if (!Unlimited.Contains(path) && !Allows(_requests))
        {
            headers.RetryAfter = "1";
            return Refuse(
                context,
                429,
                $"Over {ServiceLimits.RequestsPerSecond} requests a second. Use the WebSocket."
            );
        }

        return next(context);
    }

    public void Dispose()
    {
        _requests.Dispose();
        _logLines.Dispose();
    }

    private static TokenBucketRateLimiter Bucket(int burst, int perSecond) =>
        new(
            new TokenBucketRateLimiterOptions
            {
                TokenLimit = burst,
                TokensPerPeriod = perSecond,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            }
        );

    private static bool Allows(RateLimiter limiter)
    {
        using RateLimitLease lease = limiter.AttemptAcquire();
        return lease.IsAcquired;
    }

    private static Task AnswerPreflight(HttpResponse response)
    {
        response.Headers.AccessControlAllowMethods = "GET, POST, PUT, PATCH, DELETE";
        response.Headers.AccessControlAllowHeaders = "Authorization, Content-Type";
        response.Headers.AccessControlMaxAge = "600";
        response.StatusCode = StatusCodes.Status204NoContent;
        return Task.CompletedTask;
    }

    private bool HasToken(HttpContext context) =>
        token.IsInHeader(context.Request.Headers.Authorization.ToString())
        || (
            context.WebSockets.IsWebSocketRequest
            && context.WebSockets.WebSocketRequestedProtocols.Any(token.IsInSubprotocol)
        );

    // Nothing that the caller sent is logged, since it might hold the token.
    private Task Refuse(HttpContext context, int status, string reason)
    {
        if (Allows(_logLines))
        {
            tell($"A request from {context.Connection.RemoteIpAddress} was refused. {reason}");
        }

        return ApiError.Write(context.Response, status, reason);
    }
}
