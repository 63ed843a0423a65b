using System.Device.Gpio;
using System.Device.Spi;

namespace BsController.HardwareAbstraction;

/// <summary>Where a board's SPI devices and lines come from: the kernel, a USB bridge or an emulator.</summary>
internal interface IBoardPorts : IDisposable
{
    GpioController Gpio { get; }

    /// <summary>Whether a write to a line can fail without a word, so that the line must be read back.</summary>
    bool HidesWriteErrors { get; }

    /// <summary>Makes a line an output that never shows another level first.</summary>
    void OpenOutput(int line, PinValue level);

    /// <summary>Called again after each error, for a fresh device.</summary>
    SpiDevice OpenSpi(SpiDescription spi);

    /// <summary>Gives real chips time, at start-up only.</summary>
    void Pause(TimeSpan duration);
}
