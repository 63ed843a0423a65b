namespace BsController.HardwareAbstraction;

/// <summary>The registers that the driver uses. Those of the four channels follow each other.</summary>
internal enum Adar1000Register
{
    /// <summary>Reset, address order and SDO. A write to chip 0 reaches the whole group.</summary>
    Interface = 0x000,
    Scratchpad = 0x00A,
    ReceiveGains = 0x010,

    /// <summary>I then Q for each channel. The transmit gains and the transmit I and Q follow without a gap.</summary>
    ReceivePhases = 0x014,

    /// <summary>Makes the held gains and phases the working ones.</summary>
    Load = 0x028,
    ReceiveEnables = 0x02E,
    TransmitEnables = 0x02F,
    Direction = 0x031,
    BiasCurrents = 0x034,
    MemoryControl = 0x038,
    RegulatorTrim = 0x400,
    RegulatorTrimSelect = 0x401,
}
