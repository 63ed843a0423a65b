using System.Device.Gpio;

namespace BsController.HardwareAbstraction;

/// <summary>A control line, in terms of active and inactive. It starts inactive.</summary>
internal sealed class OutputLine
{
    private readonly IBoardPorts ports;
    private readonly string role;
    private bool? isActive = false;

    /// <exception cref="DeviceException">The line cannot be had.</exception>
    public OutputLine(IBoardPorts ports, LineDescription description, string role)
    {
        (this.ports, Description, this.role) = (ports, description, role);
        try
        {
            ports.OpenOutput(description.Line, Level(active: false));
        }
        catch (Exception error) when (BoardFaults.IsDeviceError(error))
        {
            throw new DeviceException(BoardFaults.LineUnavailable(role, description.Line, error), error);
        }
    }

    public LineDescription Description { get; }

    /// <summary>For the thread that owns the line: writes it unless it is known to be there already.</summary>
    public Fault? Set(bool active) => isActive == active ? null : Force(active);

    public Fault? Force(bool active)
    {
        var fault = Write(active);
        isActive = fault is null ? active : null;
        return fault;
    }

    public Fault? Toggle() => Force(isActive != true);

    /// <summary>After an error the line may have been left active, and then only going inactive first gives an edge.</summary>
    public Fault? Pulse() => Set(false) ?? Force(true) ?? Force(false);

    /// <summary>Any thread. The owner must <see cref="Force"/> the line before it relies on it again.</summary>
    public Fault? Write(bool active)
    {
        var (line, level) = (Description.Line, Level(active));
        try
        {
            // This overload goes straight to the driver. The one for a single line takes a lock and allocates.
            ports.Gpio.Write([new(line, level)]);
            return !ports.HidesWriteErrors || ports.Gpio.Read(line) == level
                ? null
                : BoardFaults.Line(role, line, $"it did not go {level}");
        }
        catch (Exception error) when (BoardFaults.IsDeviceError(error))
        {
            return BoardFaults.Line(role, line, error.Message);
        }
    }

    private PinValue Level(bool active) => active != Description.ActiveLow;
}
