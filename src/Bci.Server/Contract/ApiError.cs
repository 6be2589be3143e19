using Microsoft.AspNetCore.Http;

namespace Bci.Server.Contract;

/// <summary>The body of every refusal.</summary>
/// <param name="Error">The cause and the remedy, fit to be shown as it is.</param>
internal sealed record ApiError(string Error)
{
    public static Task Write(HttpResponse response, int status, string message)
    {
        response.StatusCode = status;
        return response.WriteAsJsonAsync(new ApiError(message), ApiJson.Default.ApiError);
    }
}
