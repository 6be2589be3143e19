using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Bci.Core;

namespace Bci.Server.Access;

/// <summary>The secret that every API call needs. It is a class, so that no record prints it by accident.</summary>
internal sealed class AccessToken
{
    public const string Variable = "BCI_TOKEN";

    /// <summary>A browser cannot set a header on a WebSocket, so it offers this subprotocol and the token.</summary>
    public const string SubprotocolPrefix = "bci.token.";

    private const int StrongCharacters = 16;

    private readonly byte[] _hash;

    public AccessToken(string secret)
    {
        if (secret.Length == 0 || secret.Any(letter => letter is <= ' ' or > '~'))
        {
            throw new BadInputException(
                $"The token holds a blank or a character beyond ASCII, which no header can carry. Change {Variable}."
            );
        }

        Secret = secret;
        _hash = SHA256.HashData(Encoding.UTF8.GetBytes(secret));
    }

    public string Secret { get; }

    public bool IsWeak => Secret.Length < StrongCharacters;

    /// <summary>From the environment, or else the one that a service of this user has made.</summary>
    public static AccessToken? Find()
    {
        string? given = Environment.GetEnvironmentVariable(Variable)?.Trim();
        string? secret = string.IsNullOrEmpty(given) ? UserState.Read(UserState.TokenPath) : given;
        return secret is null ? null : new AccessToken(secret);
    }

    /// <summary>A new one is kept, so that consoles and games come back by themselves after a restart.</summary>
    public static AccessToken FindOrMake()
    {
        if (Find() is { } known)
        {
            return known;
        }

        var made = new AccessToken(Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32)));
        UserState.Write(UserState.TokenPath, made.Secret);
        return made;
    }

    public bool IsInHeader(string authorization)
    {
        const string Scheme = "Bearer ";
        return authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            && Matches(Encoding.UTF8.GetBytes(authorization[Scheme.Length..].Trim()));
    }

    public bool IsInSubprotocol(string subprotocol)
    {
        if (!subprotocol.StartsWith(SubprotocolPrefix, StringComparison.Ordinal))
        {
            return false;
        }

        ReadOnlySpan<char> encoded = subprotocol.AsSpan(SubprotocolPrefix.Length);
        return Base64Url.IsValid(encoded) && Matches(Base64Url.DecodeFromChars(encoded));
    }

    /// <summary>The token is in the fragment, which a browser sends to nobody.</summary>
    public string LinkTo(string address) => $"{address}/#token={Uri.EscapeDataString(Secret)}";

    // Hashes have one length, so the time of the comparison tells nothing of the token's.
    private bool Matches(byte[] offered) => CryptographicOperations.FixedTimeEquals(SHA256.HashData(offered), _hash);
}
