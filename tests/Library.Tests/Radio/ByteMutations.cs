using BsController.Model;

namespace BsController.Tests;

/// <summary>Damage of the kinds that break parsers: flipped bits, extreme lengths, cuts, repeats and holes.</summary>
internal static class ByteMutations
{
    public static byte[] Apply(byte[] bytes, SeededRandom random)
    {
        for (var count = 1 + random.Next(3); count > 0 && bytes.Length > 0; count--)
        {
            var at = random.Next(bytes.Length);
            var end = Math.Min(bytes.Length, at + 1 + random.Next(8));
            bytes = random.Next(6) switch
            {
                0 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
                1 => [.. bytes[..at], (byte)random.Next(14), .. bytes[(at + 1)..]],
                2 => [.. bytes[..at], .. bytes[at..end].Select((_, index) => (byte)(index == 0 ? 0x7F : 0xFF)), .. bytes[end..]],
                3 => bytes[..at],
                4 => [.. bytes[..end], .. bytes[at..]],
                _ => [.. bytes[..at], .. bytes[end..]],
            };
        }

        return bytes;
    }

    /// <summary>
    /// Whether a parser took its input. It may refuse it only with <typeparamref name="TRefusal"/>, and must allocate little.
    /// </summary>
    public static bool IsAccepted<TRefusal>(Action parse, long mostBytes)
        where TRefusal : Exception
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var error = Record.Exception(parse);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Assert.True(allocated <= mostBytes, $"{allocated} bytes were allocated. {error}");
        Assert.True(error is null or TRefusal { Message.Length: > 10 }, $"{error}");
        return error is null;
    }
}
