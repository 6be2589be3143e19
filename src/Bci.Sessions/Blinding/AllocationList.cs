using System.Security.Cryptography;
using System.Text;

namespace Bci.Sessions.Blinding;

/// <summary>An endless list of arms in permuted blocks, each half real and half sham.</summary>
/// <remarks>
/// The places of a block are sorted by the SHA-256 of the text "SEED:PLACE", and the first half is sham. So the list
/// is the same in every version of .NET, and a statistician can make it in any language.
/// </remarks>
internal static class AllocationList
{
    /// <param name="place">Counted from 1.</param>
    public static bool IsSham(long seed, int blockSize, int place)
    {
        int first = place - ((place - 1) % blockSize);
        IEnumerable<int> shuffled = Enumerable.Range(first, blockSize).OrderBy(Hash, StringComparer.Ordinal);
        return shuffled.Take(blockSize / 2).Contains(place);

        string Hash(int other) => Convert.ToHexString(SHA256.HashData(Encoding.ASCII.GetBytes($"{seed}:{other}")));
    }
}
