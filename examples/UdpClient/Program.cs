// Prints the commands that `bci demo --udp 5005` sends. Usage: dotnet run --project examples/UdpClient [PORT]
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;

var sender = new IPEndPoint(IPAddress.Loopback, args is [var port] ? int.Parse(port, null) : 5005);
using var listener = new UdpClient(sender);
string? lastState = null;
while (true)
{
    // Decisions come 16 times a second, so silence means stop.
    JsonNode? decision = listener.Client.Poll(TimeSpan.FromMilliseconds(250), SelectMode.SelectRead)
        ? JsonNode.Parse(listener.Receive(ref sender))
        : null;
    string state = (string?)decision?["state"] ?? "stale";
    if (state != lastState)
    {
        Console.WriteLine(lastState = state);
    }

    if (decision?["command"] is { } command)
    {
        Console.WriteLine($"command: {command}");
    }
}
