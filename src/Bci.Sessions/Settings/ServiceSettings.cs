using Bci.Runtime.Settings;

namespace Bci.Sessions.Settings;

/// <summary>The part of runtime.json that only <c>bci serve</c> reads.</summary>
internal sealed class ServiceSettings
{
    public const int DefaultPort = 8750;

    /// <summary>On loopback; 0 takes a free one.</summary>
    public int Port { get; set; } = DefaultPort;

    /// <summary>Whether commands are sent without anyone arming the outputs first.</summary>
    public bool Armed { get; set; }

    /// <summary>Whether the decoding that the service starts by itself is recorded.</summary>
    public bool Record { get; set; } = true;

    /// <summary>Whose signal it is until somebody picks another participant.</summary>
    public string? Participant { get; set; }

    /// <summary>The web origins besides the console's own whose pages may call the API.</summary>
    public string[] Origins { get; set; } = [];

    /// <summary>A further address, as https://ADDRESS:PORT, for other machines.</summary>
    public string? Listen { get; set; }

    /// <summary>The names under which other machines reach <see cref="Listen"/>.</summary>
    public string[] Hosts { get; set; } = [];

    /// <summary>A PEM file, for <see cref="Listen"/>.</summary>
    public string? Certificate { get; set; }

    /// <summary>A PEM file; null if the certificate's file holds the key.</summary>
    public string? Key { get; set; }

    public void Validate(string where) => new SettingLimits(where).Require("service.port", Port, 0, 65_535);
}
