namespace BsController.HardwareAbstraction;

/// <summary>A device could not be opened or used. The message gives cause and remedy, and the programs exit with code 1.</summary>
internal sealed class DeviceException(Fault fault, Exception? cause = null) : Exception($"{fault.Cause} {fault.Remedy}", cause)
{
    public Fault Fault { get; } = fault;
}
