using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using BsController.Model;

namespace BsController.HardwareAbstraction;

internal enum GpioLibrary
{
    Auto,
    Libgpiod1,
    Libgpiod2,
    Ft232h,
}

/// <summary>How a front-end board is wired. Both the driver and the emulator are built from it.</summary>
internal sealed record BoardDescription : IValidated
{
    [Description("Names this one board, with its serial number if there are several. A calibration is tied to the name.")]
    public required string Name { get; init; }

    [Description("The label of the GPIO chip, as gpiodetect shows it in brackets. For an FT232H, its serial number.")]
    public required string GpioChip { get; init; }

    [Description("What drives the lines. Auto takes libgpiod 2 if it is installed, and otherwise libgpiod 1.")]
    public GpioLibrary GpioLibrary { get; init; }

    [Description("Enables the outputs of every shift register. A 74HC595's /OE is active low.")]
    public required LineDescription OutputEnable { get; init; }

    [Description("Active while the array transmits.")]
    public LineDescription? Transmit { get; init; }

    [Description("Toggles once for each slot that completes, for a watchdog outside the computer.")]
    public LineDescription? Heartbeat { get; init; }

    [Description("How long diodes, switches and phase shifters take to settle after a latch or a change of direction.")]
    [Range(0.0, 1e6)]
    public double SettleUs { get; init; } = 10;

    [Description("The chains of shift registers.")]
    public required IReadOnlyList<ShiftChainDescription> ShiftChains { get; init; }

    [Description("ADAR1000 phase shifters, grouped by chip select.")]
    public IReadOnlyList<Adar1000Description> Adar1000 { get; init; } = [];

    [Description("What a phase field holds for each phase step, from 0° upwards. Unset, it holds the step's number.")]
    [Range(0, ushort.MaxValue)]
    public IReadOnlyList<int>? PhaseCodes { get; init; }

    [Description("The PIN-diode word of the safe state, in hex (0x1F) or binary (0b11111).")]
    public string SafeWord { get; init; } = "0x0";

    public UInt128? ParseSafeWord() => SafeWord is ['0', ('x' or 'b') and var radix, .. var digits]
        && UInt128.TryParse(digits, radix == 'x' ? NumberStyles.AllowHexSpecifier : NumberStyles.AllowBinarySpecifier, null, out var word)
        ? word
        : null;

    /// <summary>Each SPI device, with the path of its field.</summary>
    public IEnumerable<(string Field, SpiDescription Spi)> SpiDevices() =>
        ShiftChains.Select((chain, index) => ($"shiftChains[{index}].spi", chain.Spi))
            .Concat(Adar1000.Select((group, index) => ($"adar1000[{index}].spi", group.Spi)));

    public void Validate(Problems problems)
    {
        problems.Require(!string.IsNullOrWhiteSpace(Name), "name", "must not be empty");
        problems.Require(!string.IsNullOrWhiteSpace(GpioChip), "gpioChip", "must not be empty");
        problems.Require(ShiftChains.Count > 0, "shiftChains", "needs at least one chain");
        problems.Require(ParseSafeWord() is not null, "safeWord", $"must be up to 128 bits after 0x or 0b, not {Wording.Quote(SafeWord)}");
        problems.Require(PhaseCodes?.Distinct().Count() == PhaseCodes?.Count, "phaseCodes", "gives two steps the same code");
        WiringRules.Check(this, problems);
    }
}

internal sealed record LineDescription
{
    [Description("The line's offset on the GPIO chip.")]
    [Range(0, 1023)]
    public required int Line { get; init; }

    [Description("Whether the line is active when low. It has no default, since a wrong guess would switch the outputs on.")]
    public required bool ActiveLow { get; init; }
}
