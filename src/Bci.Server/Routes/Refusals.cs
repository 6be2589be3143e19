using System.Text.Json;
using System.Text.RegularExpressions;
using Bci.Core;
using Bci.Server.Access;
using Bci.Server.Contract;
using Bci.Server.Work;
using Bci.Sessions.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Bci.Server.Routes;

/// <summary>Gives every failure a status and a plain message, and logs the requests that change something.</summary>
internal sealed partial class Refusals(ServiceLog log)
{
    public async Task Invoke(HttpContext context, RequestDelegate next)
    {
        HttpResponse response = context.Response;
        string? problem = null;
        try
        {
            await next(context);
            problem = Describe(response.StatusCode);
        }
        catch (OperationCanceledException) when (context.RequestAborted.IsCancellationRequested) { }
        catch (Exception failure) when (!response.HasStarted)
        {
            response.StatusCode = StatusOf(failure);
            problem = failure is BadHttpRequestException unread ? Describe(unread) : Failures.Describe(failure);
        }

        if (problem is not null && !response.HasStarted)
        {
            await ApiError.Write(response, response.StatusCode, problem);
        }

        // The route's pattern stands for its path, so that nothing of the address is logged.
        bool isNews = !HttpMethods.IsGet(context.Request.Method) || response.StatusCode >= 500;
        if (isNews && context.GetEndpoint() is RouteEndpoint route)
        {
            log.Write($"{context.Request.Method} {route.RoutePattern.RawText}: {response.StatusCode} {problem}".Trim());
        }
    }

    private static int StatusOf(Exception failure) =>
        failure switch
        {
            BadHttpRequestException unread => unread.StatusCode,
            WrongMomentException => StatusCodes.Status409Conflict,
            BadInputException => StatusCodes.Status400BadRequest,
            FileNotFoundException => StatusCodes.Status404NotFound,
            DeviceException or TimeoutException => StatusCodes.Status503ServiceUnavailable,
            _ => StatusCodes.Status500InternalServerError,
        };

    /// <summary>For the refusals that the framework makes without a body.</summary>
    private static string? Describe(int status) =>
        status switch
        {
            404 => "There is no such route. /api/openapi.json lists them.",
            405 => "That route takes another method. /api/openapi.json lists them.",
            413 => $"A request has at most {ServiceLimits.BodyBytes} bytes.",
            415 => "Send the body as JSON, with 'Content-Type: application/json'.",
            _ => null,
        };

    private static string Describe(BadHttpRequestException failure)
    {
        const string Remedy = "/api/openapi.json describes each request.";
        if (failure.InnerException is not JsonException json)
        {
            return Describe(failure.StatusCode)
                ?? $"The request lacks its JSON body, or a parameter has the wrong form. {Remedy}";
        }

        if (MissingKeys().Match(json.Message) is { Success: true } missing)
        {
            return $"The body lacks {missing.Groups[1].Value}. {Remedy}";
        }

        return json.Path is null or "$"
            ? $"The body is not a JSON object. {Remedy}"
            : $"In the body, '{json.Path.TrimStart('$', '.')}' is unknown or has the wrong form. {Remedy}";
    }

    [GeneratedRegex(@"missing required properties[^']*('.*')")]
    private static partial Regex MissingKeys();
}
