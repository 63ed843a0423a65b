using System.Buffers.Binary;

namespace BsController.HardwareAbstraction;

/// <summary>A frame of GNU Radio's ZeroMQ stream sinks with pass_tags on: a little-endian header, tags, then the items.</summary>
internal ref struct StreamFrame
{
    private const int HeaderBytes = 19;
    private ReadOnlySpan<byte> tags;

    /// <exception cref="InvalidDataException">The frame has no header, or its tags are damaged.</exception>
    public StreamFrame(ReadOnlySpan<byte> frame)
    {
        if (!HasHeader(frame))
        {
            throw new InvalidDataException("the frame has no tag header, so its sink has pass_tags off");
        }

        Offset = ReadOffset(frame[3..]);

        // The header has no length, so the items are found by walking the tags.
        tags = frame[HeaderBytes..];
        for (var count = BinaryPrimitives.ReadUInt64LittleEndian(frame[11..]); count > 0; count--)
        {
            if (!TryTakeTag(out _, out _, out _))
            {
                throw new InvalidDataException($"the frame ends {count} tag(s) short");
            }
        }

        Items = tags;
        tags = frame[HeaderBytes..^Items.Length];
    }

    /// <summary>The stream's count of the first item.</summary>
    public long Offset { get; }

    /// <summary>Not aligned.</summary>
    public ReadOnlySpan<byte> Items { get; }

    public static bool HasHeader(ReadOnlySpan<byte> frame) => frame is [0xF0, 0x5F, 0x01, ..] && frame.Length >= HeaderBytes;

    public bool TryTakeTag(out long offset, out Pmt key, out Pmt value)
    {
        offset = 0;
        key = value = default;
        if (tags.Length < sizeof(long))
        {
            return false;
        }

        offset = ReadOffset(tags);
        var rest = tags[sizeof(long)..];
        key = Pmt.Take(ref rest);
        value = Pmt.Take(ref rest);

        // The block that made the tag.
        Pmt.Take(ref rest);
        tags = rest;
        return true;
    }

    private static long ReadOffset(ReadOnlySpan<byte> bytes) =>
        BinaryPrimitives.ReadInt64LittleEndian(bytes) is >= 0 and < 1L << 62 and var offset
        ? offset
        : throw new InvalidDataException("an offset is beyond any stream's length");
}
