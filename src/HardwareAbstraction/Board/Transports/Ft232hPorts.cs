using System.Device.Gpio;
using System.Device.Spi;
using Iot.Device.Ft232H;

namespace BsController.HardwareAbstraction;

/// <summary>SPI and lines on an FT232H, through FTDI's D2XX library, which lets only one program open a bridge.</summary>
internal sealed class Ft232hPorts(Ft232HDevice bridge, GpioController gpio) : IBoardPorts
{
    private static readonly int[] ClockAndDataPins = [0, 1, 2];

    public GpioController Gpio => gpio;

    public bool HidesWriteErrors => false;

    /// <exception cref="DeviceException">The library or the bridge is missing.</exception>
    public static Ft232hPorts Open(string serialNumber)
    {
        const string Remedy =
            "Check the cable, unload the kernel's ftdi_sio driver, give this user access to the USB device, and stop any other owner.";
        try
        {
            var bridges = Ft232HDevice.GetFt232H();
            var present = bridges.Count == 0
                ? "none is in sight"
                : $"in sight: {string.Join(", ", bridges.Select(found => $"'{found.SerialNumber}'"))}";
            var bridge = bridges.Find(found => found.SerialNumber == serialNumber)
                ?? throw new DeviceException(
                    new("ft232h-missing", $"No FT232H has the serial number '{serialNumber}'; {present}.", Remedy));
            return new(bridge, bridge.CreateGpioController());
        }
        catch (DllNotFoundException error)
        {
            throw new DeviceException(new("d2xx-missing", "FTDI's D2XX library is not installed.", "Install libftd2xx from FTDI."), error);
        }
        catch (Exception error) when (error is not DeviceException && BoardFaults.IsDeviceError(error))
        {
            throw new DeviceException(BoardFaults.Unopened($"FT232H '{serialNumber}'", error, Remedy), error);
        }
    }

    /// <summary>The bridge keeps a pin's level apart from its direction, so the level can go first.</summary>
    public void OpenOutput(int line, PinValue level)
    {
        gpio.OpenPin(line);
        gpio.Write([new(line, level)]);
        gpio.SetPinMode(line, PinMode.Output);
    }

    public SpiDevice OpenSpi(SpiDescription spi) =>
        bridge.CreateSpiDevice(new(0, spi.ChipSelect!.Value) { ClockFrequency = spi.ClockHz, Mode = SpiMode.Mode0 }, ClockAndDataPins);

    public void Pause(TimeSpan duration) => Thread.Sleep(duration);

    public void Dispose()
    {
        gpio.Dispose();
        bridge.Dispose();
    }
}
