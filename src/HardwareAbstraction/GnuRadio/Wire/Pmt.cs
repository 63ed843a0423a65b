using System.Buffers.Binary;

namespace BsController.HardwareAbstraction;

/// <summary>The first byte of a serialised PMT.</summary>
internal enum PmtKind : byte
{
    True = 0x00,
    False = 0x01,
    Symbol = 0x02,
    Int32 = 0x03,
    Double = 0x04,
    Complex = 0x05,
    Nil = 0x06,
    Pair = 0x07,
    Vector = 0x08,

    /// <summary>Laid out as a pair: the pair of a key and its value, then the rest of the dictionary or nil.</summary>
    Dictionary = 0x09,
    UniformVector = 0x0a,
    UInt64 = 0x0b,
    Tuple = 0x0c,
    Int64 = 0x0d,
}

/// <summary>
/// A view of one of GNU Radio's serialised values, which are big-endian. Its lengths have been checked, and it copies nothing.
/// </summary>
internal readonly ref struct Pmt
{
    public const byte Complex64Elements = 0x0a;
    private const int MostNesting = 24;
    private readonly ReadOnlySpan<byte> bytes;

    private Pmt(ReadOnlySpan<byte> bytes) => this.bytes = bytes;

    public PmtKind Kind => (PmtKind)bytes[0];

    /// <summary>What follows the kind.</summary>
    public ReadOnlySpan<byte> Body => bytes[1..];

    /// <summary>The serialised members of a pair, dictionary, vector or tuple, for <see cref="Take"/>.</summary>
    public ReadOnlySpan<byte> Members => Kind switch
    {
        PmtKind.Pair or PmtKind.Dictionary => Body,
        PmtKind.Vector or PmtKind.Tuple => Body[4..],
        _ => throw Unexpected("a tuple"),
    };

    public ReadOnlySpan<byte> Symbol => Kind == PmtKind.Symbol ? Body[2..] : throw Unexpected("a symbol");

    public Int128 Integer => Kind switch
    {
        PmtKind.Int32 => BinaryPrimitives.ReadInt32BigEndian(Body),
        PmtKind.Int64 => BinaryPrimitives.ReadInt64BigEndian(Body),
        PmtKind.UInt64 => (Int128)BinaryPrimitives.ReadUInt64BigEndian(Body),
        _ => throw Unexpected("an integer"),
    };

    public double Real => Kind == PmtKind.Double ? BinaryPrimitives.ReadDoubleBigEndian(Body) : (double)Integer;

    /// <summary>The value under a key of a dictionary.</summary>
    public Pmt this[ReadOnlySpan<byte> key]
    {
        get
        {
            for (var rest = bytes; (PmtKind)rest[0] is PmtKind.Dictionary or PmtKind.Pair;)
            {
                rest = rest[1..];
                var entry = Take(ref rest).Members;
                if (Take(ref entry).IsSymbol(key))
                {
                    return Take(ref entry);
                }
            }

            throw Unexpected($"a dictionary with '{System.Text.Encoding.UTF8.GetString(key)}'");
        }
    }

    /// <summary>A message that is one value and nothing else.</summary>
    /// <exception cref="InvalidDataException">It is anything else. Every member of this type reports a wrong value so.</exception>
    public static Pmt Parse(ReadOnlySpan<byte> message)
    {
        var value = Take(ref message);
        return message.IsEmpty ? value : throw new InvalidDataException($"{message.Length} byte(s) follow the PMT");
    }

    /// <summary>Takes the first value off the front.</summary>
    public static Pmt Take(scoped ref ReadOnlySpan<byte> source)
    {
        var value = new Pmt(source[..Skip(source, 0, depth: 0)]);
        source = source[value.bytes.Length..];
        return value;
    }

    /// <summary>By a uniform vector's subtype: u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32, c64.</summary>
    public static int ElementBytes(byte subtype) => subtype switch
    {
        < 8 => 1 << (subtype / 2),
        8 => 4,
        9 or Complex64Elements => 8,
        11 => 16,
        _ => throw new InvalidDataException($"0x{subtype:x2} is no type of uniform vector"),
    };

    public bool IsSymbol(ReadOnlySpan<byte> name) => Kind == PmtKind.Symbol && Symbol.SequenceEqual(name);

    private static int Skip(ReadOnlySpan<byte> source, int at, int depth)
    {
        if (depth > MostNesting)
        {
            throw new InvalidDataException($"a PMT is nested more than {MostNesting} deep");
        }

        // A list or dictionary goes on in its second half, which must not count as nesting.
        while ((PmtKind)Part(source, at, 1)[0] is PmtKind.Pair or PmtKind.Dictionary)
        {
            at = Skip(source, at + 1, depth + 1);
        }

        var kind = (PmtKind)source[at++];
        if (kind is PmtKind.Vector or PmtKind.Tuple)
        {
            var count = BinaryPrimitives.ReadUInt32BigEndian(Part(source, at, 4));
            for (at += 4; count > 0; count--)
            {
                at = Skip(source, at, depth + 1);
            }

            return at;
        }

        return at + Part(source, at, kind switch
        {
            PmtKind.True or PmtKind.False or PmtKind.Nil => 0,
            PmtKind.Symbol => 2 + BinaryPrimitives.ReadUInt16BigEndian(Part(source, at, 2)),
            PmtKind.Int32 => 4,
            PmtKind.Double or PmtKind.UInt64 or PmtKind.Int64 => 8,
            PmtKind.Complex => 16,
            PmtKind.UniformVector => UniformBytes(Part(source, at, 6)),
            _ => throw new InvalidDataException($"0x{(byte)kind:x2} is no type of PMT"),
        }).Length;
    }

    // The subtype, the count, the number of padding bytes, those, and the elements.
    private static long UniformBytes(ReadOnlySpan<byte> head) =>
        head.Length + head[5] + ((long)BinaryPrimitives.ReadUInt32BigEndian(head[1..]) * ElementBytes(head[0]));

    private static ReadOnlySpan<byte> Part(ReadOnlySpan<byte> source, int at, long length) => length <= source.Length - at
        ? source.Slice(at, (int)length)
        : throw new InvalidDataException($"a PMT needs {length} more byte(s) where {source.Length - at} are left");

    private InvalidDataException Unexpected(string expected) => new($"expected {expected}, not a PMT of type {Kind}");
}
