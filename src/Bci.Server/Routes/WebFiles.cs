using System.Reflection;
using Microsoft.AspNetCore.Http;

namespace Bci.Server.Routes;

/// <summary>The console and the example game, which ship inside the assembly and hold no data.</summary>
internal static class WebFiles
{
    private const string Prefix = "web";

    private static readonly Assembly Assembly = typeof(WebFiles).Assembly;
    private static readonly HashSet<string> Names = [.. Assembly.GetManifestResourceNames()];

    public static bool Has(string path) => Names.Contains(NameOf(path));

    public static async Task Invoke(HttpContext context, RequestDelegate next)
    {
        string name = NameOf(context.Request.Path.Value ?? "");
        if (!HttpMethods.IsGet(context.Request.Method) || !Names.Contains(name))
        {
            await next(context);
            return;
        }

        context.Response.ContentType = Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "application/octet-stream",
        };
        await using Stream file = Assembly.GetManifestResourceStream(name)!;
        await file.CopyToAsync(context.Response.Body);
    }

    private static string NameOf(string path) => path.EndsWith('/') ? $"{Prefix}{path}index.html" : Prefix + path;
}
