using BsController.HardwareAbstraction;
using BsController.Model;
using BsController.Simulation;

namespace BsController.Tests;

/// <summary>The emulated board on its wires, for many threads, with a monitor of what no run may ever do.</summary>
internal sealed class VirtualBoard(BoardDescription description, StationSize size) : ILatchedArray
{
    private readonly Lock turn = new();
    private readonly EmulatedBoard board = new(description, size);
    private readonly Dictionary<int, bool> levels = [];
    private readonly List<string> violations = [];
    private readonly Dictionary<string, bool> isVerified = [];
    private readonly HashSet<int> everLatched = [];
    private readonly Dictionary<string, BitStream> bitStreams = description.ShiftChains
        .Where(chain => chain.Spi.Transport == SpiTransport.Software)
        .ToDictionary(chain => chain.Spi.DeviceName, chain => new BitStream(chain.Spi, new(new bool[8 * chain.Chips]), []));

    public BoardDescription Description => description;

    public long Version => Read(chips => chips.Version);

    public bool OutputsEnabled => Read(chips => chips.OutputsEnabled);

    public long HeartbeatEdges => Read(chips => chips.HeartbeatEdges);

    /// <summary>How often the outputs have been switched on, however briefly.</summary>
    public int Enablings { get; private set; }

    public IReadOnlyList<string> Violations => Read(_ => violations.ToList());

    /// <summary>Outputs off, receive selected, and every phase shifter's channels off.</summary>
    public bool IsOff => Read(chips => !chips.OutputsEnabled && !chips.IsTransmitting && description.Adar1000.Index()
        .All(group => group.Item.Chips.All(chip => chips.PhaseShifters[group.Index].Register(chip.Address, 0x02F) == 0)));

    /// <summary>Off, and holding the safe word.</summary>
    public bool IsSafe => IsOff && Enumerable.Range(0, size.Antennas).All(antenna => SwitchWord(antenna) == description.ParseSafeWord());

    public UInt128 SwitchWord(int antenna) => Read(chips => chips.SwitchWord(antenna));

    public int? Chain(int antenna) => Read(chips => chips.Chain(antenna));

    public int? PhaseCode(int antenna) => Read(chips => chips.PhaseCode(antenna));

    /// <summary>Looks at the chips while no call can change them.</summary>
    public T Read<T>(Func<EmulatedBoard, T> look)
    {
        lock (turn)
        {
            return look(board);
        }
    }

    public void Change(Action<EmulatedBoard> change)
    {
        lock (turn)
        {
            change(board);
        }
    }

    public bool Level(int line) => Read(_ =>
        bitStreams.Values.FirstOrDefault(stream => stream.Spi.MisoLine == line)?.Stages.Peek() ?? levels.GetValueOrDefault(line));

    /// <summary>Replaces the frame with its answer.</summary>
    public void Exchange(string device, byte[] frame) => Change(chips =>
    {
        var sent = frame.ToArray();
        chips.ChipsOn(device)!.Exchange(sent, frame);

        // A word is verified when the bytes that came out of the chain are the ones that are now in it.
        var length = description.ShiftChains.FirstOrDefault(chain => chain.Spi.DeviceName == device)?.Chips ?? 0;
        isVerified[device] = sent.Length >= length && frame.AsSpan(0, length).SequenceEqual(sent.AsSpan(sent.Length - length));
    });

    public void Drive(int line, bool high) => Change(chips =>
    {
        var wasHigh = levels.TryGetValue(line, out var level) ? level : (bool?)null;
        var wasEnabled = chips.OutputsEnabled;
        levels[line] = high;
        chips.Drive(line, high);
        foreach (var chain in description.ShiftChains.Where(chain =>
            chain.Latch.Line == line && high != chain.Latch.ActiveLow && wasHigh != high))
        {
            everLatched.Add(line);
            var needsProof = chain.ReadBack && chain.Spi.Transport == SpiTransport.Spidev;
            Require(
                !needsProof || isVerified.GetValueOrDefault(chain.Spi.DeviceName),
                $"'{chain.Name}' latched a word that was not read back.");
        }

        foreach (var stream in bitStreams.Values.Where(stream => stream.Spi.ClockLine == line && high && wasHigh != true))
        {
            Clock(stream);
        }

        Enablings += chips.OutputsEnabled && !wasEnabled ? 1 : 0;
        Require(
            !chips.OutputsEnabled || description.ShiftChains.All(chain => everLatched.Contains(chain.Latch.Line)),
            "The outputs were enabled on the contents of power-up.");
    });

    private void Require(bool holds, string violation) => violations.AddRange(holds ? [] : [violation]);

    private void Clock(BitStream stream)
    {
        var bit = levels.GetValueOrDefault(stream.Spi.MosiLine!.Value);
        stream.Stages.Dequeue();
        stream.Stages.Enqueue(bit);
        stream.Gathered.Add(bit);
        if (stream.Gathered.Count == 8)
        {
            board.ChipsOn(stream.Spi.DeviceName)!.Exchange(
                [(byte)stream.Gathered.Aggregate(0, (sum, next) => (2 * sum) + (next ? 1 : 0))], new byte[1]);
            stream.Gathered.Clear();
        }
    }

    /// <summary>A chain on software SPI, bit by bit.</summary>
    private sealed record BitStream(SpiDescription Spi, Queue<bool> Stages, List<bool> Gathered);
}
