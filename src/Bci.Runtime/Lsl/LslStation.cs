using System.Net;
using System.Net.NetworkInformation;
using System.Security.Cryptography;
using System.Text;
using Bci.Formats.Channels;

namespace Bci.Runtime.Lsl;

/// <summary>
/// Who publishes a stream: a user on a machine, with one set-up. It decides the stream's source id, and liblsl moves a
/// client from an ended stream only to one with the same id.
/// </summary>
/// <param name="Setup">What tells this station from others on the machine, such as its amplifier and settings.</param>
internal sealed record LslStation(string Setup)
{
    private const int HashDigits = 16;

    private static readonly Lazy<string> ThisMachine = new(DescribeMachine);

    /// <summary>For a program that names no set-up: its command line and its folder.</summary>
    public static LslStation ThisCommand => new($"{Environment.CurrentDirectory}\n{Environment.CommandLine}");

    /// <summary>A playback stands in for one amplifier, whichever file it plays.</summary>
    public static LslStation Playback { get; } = new("playback");

    public string Machine { get; init; } = ThisMachine.Value;

    /// <summary>
    /// The same id each time, unless another run holds it now. That run's clients must not come here, so the id is
    /// then one that is never used again.
    /// </summary>
    public SourceIdClaim Claim(string streamName, IReadOnlyList<StatedChannel> channels)
    {
        // Runs with different temporary folders cannot see each other's locks, so they are different stations.
        string folder = Path.GetTempPath();
        string[] parts = [Machine, Environment.UserName, folder, Setup, streamName, .. channels.Select(c => c.Name)];
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', parts)));
        string key = Convert.ToHexStringLower(hash)[..HashDigits];
        FileStream? held = TryLock(Path.Combine(folder, $"bci-lsl-{key}.lock"));
        if (held is null)
        {
            key = RandomNumberGenerator.GetHexString(HashDigits, lowercase: true);
        }

        return new SourceIdClaim($"{LslOutlet.OwnPrefix}{streamName}:{key}", held);
    }

    /// <summary>The system releases the lock when the process ends, however it ends.</summary>
    private static FileStream? TryLock(string path)
    {
        try
        {
            return new FileStream(
                path,
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 0,
                FileOptions.DeleteOnClose
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Machines that were cloned from one image share their name, but not their network adapters.</summary>
    private static string DescribeMachine()
    {
        // An address with this bit was not given by a maker. Containers, VPNs and Wi-Fi make such ones up.
        const int LocallyAdministered = 2;

        byte[][] all = AdapterAddresses();
        byte[][] permanent = Array.FindAll(all, address => (address[0] & LocallyAdministered) == 0);
        IEnumerable<string> addresses = (permanent.Length > 0 ? permanent : all).Select(Convert.ToHexString);
        return string.Join(' ', addresses.Order(StringComparer.Ordinal).Prepend(Dns.GetHostName()));
    }

    private static byte[][] AdapterAddresses()
    {
        try
        {
            return
            [
                .. NetworkInterface
                    .GetAllNetworkInterfaces()
                    .Select(adapter => adapter.GetPhysicalAddress().GetAddressBytes())
                    .Where(address => address.AsSpan().ContainsAnyExcept((byte)0)),
            ];
        }
        catch (NetworkInformationException)
        {
            return [];
        }
    }
}

/// <summary>A source id that no other run on this machine gets until this is disposed.</summary>
internal sealed class SourceIdClaim(string sourceId, FileStream? held) : IDisposable
{
    public string SourceId => sourceId;

    public void Dispose() => held?.Dispose();
}
