using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.Spi;
using Iot.Device.Spi;

namespace BsController.HardwareAbstraction;

/// <summary>Lines through libgpiod, and SPI through spidev or on those lines.</summary>
internal sealed class LinuxPorts(GpioController gpio, GpioLibrary library, IReadOnlyList<DeviceFile> claims) : IBoardPorts
{
    // How System.Device.Gpio says that a line is absent.
    private const int NoLine = -1;

    public GpioController Gpio => gpio;

    public bool HidesWriteErrors => library == GpioLibrary.Libgpiod1;

    /// <summary>Claims the board before it touches a line, so that a second instance cannot disturb the first.</summary>
    /// <exception cref="DeviceException">A device is missing, forbidden or taken.</exception>
    public static LinuxPorts Open(BoardDescription board)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new DeviceException(
                new("not-linux", "spidev and libgpiod exist only on Linux.", "Use an FT232H, or the simulated backend."));
        }

        var claims = new List<DeviceFile>();
        try
        {
            foreach (var (_, spi) in board.SpiDevices().Where(device => device.Spi.Transport == SpiTransport.Spidev))
            {
                claims.Add(LinuxDevices.ClaimSpi(spi.DevicePath));
            }

            var (chip, library) = (LinuxDevices.FindGpioChip(board.GpioChip), LinuxDevices.FindLibgpiod(board.GpioLibrary));
            return new(new(library == GpioLibrary.Libgpiod1 ? new LibGpiodDriver(chip) : new LibGpiodV2Driver(chip)), library, claims);
        }
        catch (Exception error) when (BoardFaults.IsDeviceError(error))
        {
            claims.ForEach(claim => claim.Dispose());
            throw error as DeviceException
                ?? new(BoardFaults.Unopened($"GPIO chip '{board.GpioChip}'", error, "Check it with gpiodetect."), error);
        }
    }

    /// <summary>Each generation has one way that is clean, and it is the way that fails in the other.</summary>
    public void OpenOutput(int line, PinValue level)
    {
        if (library == GpioLibrary.Libgpiod1)
        {
            gpio.OpenPin(line, PinMode.Output, level);
        }
        else
        {
            gpio.OpenPin(line);
            gpio.Write([new(line, level)]);
        }
    }

    public SpiDevice OpenSpi(SpiDescription spi) => spi.Transport == SpiTransport.Spidev
        ? SpiDevice.Create(new(spi.Bus, spi.ChipSelect ?? 0) { ClockFrequency = spi.ClockHz, Mode = SpiMode.Mode0 })
        : new SoftwareSpi(
            spi.ClockLine!.Value, spi.MisoLine ?? NoLine, spi.MosiLine!.Value, spi.ChipSelect ?? NoLine, null, gpio, shouldDispose: false);

    public void Pause(TimeSpan duration) => Thread.Sleep(duration);

    public void Dispose()
    {
        gpio.Dispose();
        foreach (var claim in claims)
        {
            claim.Dispose();
        }
    }
}
