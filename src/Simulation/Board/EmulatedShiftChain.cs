using System.Buffers.Binary;

namespace BsController.Simulation;

/// <summary>Chips that an SPI frame reaches.</summary>
internal interface IEmulatedChips
{
    void Exchange(ReadOnlySpan<byte> mosi, Span<byte> miso);
}

/// <summary>A cascade of 74HC595s: a shift stage that every byte passes through, and a storage stage that copies it at a latch.</summary>
internal sealed class EmulatedShiftChain : IEmulatedChips
{
    // Lets a read of 17 bytes start at any chip.
    private const int Slack = 17;

    // Real contents at power-up are undefined; these are at least not the safe word.
    private const byte PowerUpByte = 0x6D;
    private readonly byte[] storage;
    private byte[] shifted;

    public EmulatedShiftChain(int chips)
    {
        (shifted, storage) = (new byte[chips], new byte[chips + Slack]);
        Array.Fill(shifted, PowerUpByte);
        Latch();
    }

    /// <summary>One byte per chip, the nearest chip first, with QA in the lowest bit.</summary>
    public ReadOnlySpan<byte> Outputs => storage.AsSpan(0, storage.Length - Slack);

    /// <summary>Bits of every byte that come back low, whatever QH' says.</summary>
    public byte StuckLow { get; set; }

    /// <summary>Bits of every byte that come back high.</summary>
    public byte StuckHigh { get; set; }

    /// <summary>Changes how many chips the data passes through before it comes back.</summary>
    public void Refit(int chips) => shifted = new byte[chips];

    public void Exchange(ReadOnlySpan<byte> mosi, Span<byte> miso)
    {
        // The stage is a queue, the farthest chip first. What does not fit falls out of its far end.
        var kept = Math.Min(mosi.Length, shifted.Length);
        shifted.AsSpan(0, kept).CopyTo(miso);
        mosi[..^kept].CopyTo(miso[kept..]);
        shifted.AsSpan(kept).CopyTo(shifted);
        mosi[^kept..].CopyTo(shifted.AsSpan(shifted.Length - kept));
        for (var i = 0; (StuckLow | StuckHigh) != 0 && i < miso.Length; i++)
        {
            miso[i] = (byte)((miso[i] & ~StuckLow) | StuckHigh);
        }
    }

    public void Latch()
    {
        var chips = storage.AsSpan(0, Math.Min(shifted.Length, storage.Length - Slack));
        shifted.AsSpan(shifted.Length - chips.Length).CopyTo(chips);
        chips.Reverse();
    }

    /// <summary>The levels of 128 outputs, the first of them in the lowest bit.</summary>
    public UInt128 LevelsFrom(int output)
    {
        var (chip, pin) = (output >> 3, output & 7);
        var levels = BinaryPrimitives.ReadUInt128LittleEndian(storage.AsSpan(chip));
        return pin == 0 ? levels : (levels >> pin) | ((UInt128)storage[chip + 16] << (128 - pin));
    }
}
