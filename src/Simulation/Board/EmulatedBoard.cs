using BsController.HardwareAbstraction;
using BsController.Model;

namespace BsController.Simulation;

/// <summary>
/// The chips of a described board, which see only SPI bytes and the levels of lines. It shares no code with the driver's packer,
/// so a wrong bit order on either side loses rate. One thread drives it, but any may switch the outputs off.
/// </summary>
internal sealed class EmulatedBoard : ILatchedArray
{
    private readonly StationSize size;
    private readonly Tap[][] words;
    private readonly Tap[][] selections;
    private readonly Tap[][] phases;
    private readonly Dictionary<int, int>? stepOfCode;
    private readonly EmulatedShiftChain[] chains;
    private readonly EmulatedAdar1000[] groups;
    private readonly (EmulatedAdar1000 Group, int Address, int Channel)?[] channels;
    private readonly LineDescription[] latchLines;
    private readonly bool[] isLatchActive;
    private volatile bool outputsEnabled;
    private volatile bool isTransmitting;
    private bool isHeartbeatActive;
    private long version;

    public EmulatedBoard(BoardDescription description, StationSize size)
    {
        (Description, this.size) = (description, size);
        chains = [.. description.ShiftChains.Select(chain => new EmulatedShiftChain(chain.Chips))];
        latchLines = [.. description.ShiftChains.Select(chain => chain.Latch)];
        isLatchActive = new bool[chains.Length];
        stepOfCode = description.PhaseCodes?.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        (words, selections, phases) = (NoTaps(), NoTaps(), NoTaps());
        foreach (var (index, chain) in description.ShiftChains.Index())
        {
            foreach (var field in chain.Fields)
            {
                var taps = field.Kind switch { FieldKind.Pattern => words, FieldKind.Phase => phases, _ => selections };
                foreach (var (antenna, output) in field.Places(size.Antennas))
                {
                    taps[antenna] = [.. taps[antenna], new(chains[index], field, output)];
                }
            }
        }

        groups = [.. description.Adar1000.Select(group => new EmulatedAdar1000(group.Chips.Select(chip => chip.Address)))];
        channels = new (EmulatedAdar1000, int, int)?[size.Antennas];
        foreach (var (group, chip) in description.Adar1000.SelectMany((group, index) => group.Chips.Select(chip => (groups[index], chip))))
        {
            foreach (var (channel, antenna) in chip.Antennas.Index())
            {
                channels[antenna] = (group, chip.Address, channel);
            }
        }

        Tap[][] NoTaps() => [.. Enumerable.Repeat(Array.Empty<Tap>(), size.Antennas)];
    }

    public BoardDescription Description { get; }

    public IReadOnlyList<EmulatedShiftChain> Chains => chains;

    public IReadOnlyList<EmulatedAdar1000> PhaseShifters => groups;

    public long Version
    {
        get
        {
            var sum = Volatile.Read(ref version);
            foreach (var group in groups)
            {
                sum += group.Version;
            }

            return sum;
        }
    }

    public bool OutputsEnabled => outputsEnabled;

    public bool IsTransmitting => isTransmitting;

    public long HeartbeatEdges { get; private set; }

    /// <summary>The chips behind an SPI device, such as /dev/spidev0.1; null if there are none.</summary>
    public IEmulatedChips? ChipsOn(string deviceName) =>
        Description.SpiDevices().Zip<(string Field, SpiDescription Spi), IEmulatedChips>([.. chains, .. groups])
            .FirstOrDefault(wired => wired.First.Spi.DeviceName == deviceName).Second;

    /// <summary>Until a line is first driven, a resistor holds it inactive.</summary>
    public void Drive(int line, bool high)
    {
        if (Reaches(Description.OutputEnable, out var active))
        {
            outputsEnabled = active;
            Interlocked.Increment(ref version);
        }
        else if (Reaches(Description.Transmit, out active))
        {
            isTransmitting = active;
        }
        else if (Reaches(Description.Heartbeat, out active))
        {
            HeartbeatEdges += active == isHeartbeatActive ? 0 : 1;
            isHeartbeatActive = active;
        }

        for (var i = 0; i < chains.Length; i++)
        {
            if (Reaches(latchLines[i], out active))
            {
                if (active && !isLatchActive[i])
                {
                    chains[i].Latch();
                    Interlocked.Increment(ref version);
                }

                isLatchActive[i] = active;
            }
        }

        bool Reaches(LineDescription? wire, out bool isActive)
        {
            isActive = high != wire?.ActiveLow;
            return wire?.Line == line;
        }
    }

    public UInt128 SwitchWord(int antenna) => Read(words[antenna]);

    public int? Chain(int antenna)
    {
        var taps = selections[antenna];
        if (taps.Length == 0)
        {
            return size.FixedChain(antenna);
        }

        var value = Read(taps);
        return taps[0].Field.Kind == FieldKind.ChainBinary ? int.CreateSaturating(value)
            : UInt128.IsPow2(value) ? (int)UInt128.Log2(value)
            : null;
    }

    public int? PhaseCode(int antenna)
    {
        if (channels[antenna] is var (group, address, channel))
        {
            var stride = Adar1000Phases.Count / size.PhaseSteps;
            return group.Phase(address, channel) is { } phase && phase % stride == 0 ? phase / stride : null;
        }

        var code = (int)Read(phases[antenna]);
        return stepOfCode is null ? code : stepOfCode.TryGetValue(code, out var step) ? step : null;
    }

    private static UInt128 Read(Tap[] taps)
    {
        UInt128 value = 0;
        foreach (var (chain, field, output) in taps)
        {
            var levels = field.Inverted ? ~chain.LevelsFrom(output) : chain.LevelsFrom(output);
            if (field.BitOrder == BitOrder.LsbFirst)
            {
                value |= (levels & (UInt128.MaxValue >> (128 - field.Width))) << field.FirstBit;
                continue;
            }

            for (var bit = field.FirstBit + field.Width - 1; bit >= field.FirstBit; bit--, levels >>= 1)
            {
                value |= (levels & 1) << bit;
            }
        }

        return value;
    }

    /// <summary>The wires from a run of outputs to one antenna.</summary>
    private readonly record struct Tap(EmulatedShiftChain Chain, FieldDescription Field, int Output);
}
