using System.Device.Gpio;
using System.Device.Spi;
using BsController.HardwareAbstraction;

namespace BsController.Simulation;

/// <summary>Plugs a driver into an emulated board, through the same two classes that lead to a real one.</summary>
internal sealed class EmulatedPorts(EmulatedBoard board) : IBoardPorts
{
    public GpioController Gpio { get; } = new(new EmulatedGpio(board.Drive));

    public bool HidesWriteErrors => false;

    public void OpenOutput(int line, PinValue level) => Gpio.OpenPin(line, PinMode.Output, level);

    public SpiDevice OpenSpi(SpiDescription spi) =>
        new EmulatedSpi(board.ChipsOn(spi.DeviceName) ?? throw new IOException($"Nothing is wired to {spi.DeviceName}."), spi);

    public void Pause(TimeSpan duration)
    {
    }

    public void Dispose() => Gpio.Dispose();
}

internal sealed class EmulatedSpi(IEmulatedChips chips, SpiDescription spi) : SpiDevice
{
    public override SpiConnectionSettings ConnectionSettings { get; } = new(spi.Bus, spi.ChipSelect ?? 0) { ClockFrequency = spi.ClockHz };

    public override void Read(Span<byte> buffer) => TransferFullDuplex(new byte[buffer.Length], buffer);

    public override void Write(ReadOnlySpan<byte> buffer) => TransferFullDuplex(buffer, stackalloc byte[buffer.Length]);

    public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer) =>
        chips.Exchange(writeBuffer, readBuffer);
}

/// <summary>A GPIO chip of outputs only, which passes on each line and level that is written.</summary>
internal sealed class EmulatedGpio(Action<int, bool> drive) : GpioDriver
{
    private readonly bool[] isHigh = new bool[1024];

    protected override int PinCount => isHigh.Length;

    protected override void OpenPin(int pinNumber)
    {
    }

    protected override void ClosePin(int pinNumber)
    {
    }

    /// <summary>As on most real chips, an output that is given no level starts low.</summary>
    protected override void SetPinMode(int pinNumber, PinMode mode) => Write(pinNumber, PinValue.Low);

    protected override void SetPinMode(int pinNumber, PinMode mode, PinValue initialValue) => Write(pinNumber, initialValue);

    protected override PinMode GetPinMode(int pinNumber) => PinMode.Output;

    protected override bool IsPinModeSupported(int pinNumber, PinMode mode) => mode == PinMode.Output;

    protected override PinValue Read(int pinNumber) => isHigh[pinNumber];

    protected override void Write(int pinNumber, PinValue value)
    {
        isHigh[pinNumber] = (bool)value;
        drive(pinNumber, (bool)value);
    }

    protected override WaitForEventResult WaitForEvent(int pinNumber, PinEventTypes eventTypes, CancellationToken cancellationToken) =>
        throw new NotSupportedException();

    protected override void AddCallbackForPinValueChangedEvent(int pinNumber, PinEventTypes eventTypes, PinChangeEventHandler callback) =>
        throw new NotSupportedException();

    protected override void RemoveCallbackForPinValueChangedEvent(int pinNumber, PinChangeEventHandler callback) =>
        throw new NotSupportedException();
}
