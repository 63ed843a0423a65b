using BsController.HardwareAbstraction;
using BsController.Model;
using BsController.Simulation;

namespace BsController.Setup;

internal static class FrontEnds
{
    /// <summary>Opens the configured front end, in its safe state. A simulated radio also needs to know what it has latched.</summary>
    public static (IFrontEnd FrontEnd, ILatchedArray? Latched) Open(StationConfig config, StationLayout layout, TimeProvider time)
    {
        var board = config.FrontEnd.BoardFor(layout);
        var emulated = new EmulatedBoard(board, layout.Size);
        return (Start(new(board, layout.Size, new EmulatedPorts(emulated), time, needsSwitchWords: false)), emulated);
    }

    private static BoardDriver Start(BoardDriver driver)
    {
        if (driver.Start() is { } fault)
        {
            driver.Dispose();
            throw new DeviceException(fault);
        }

        return driver;
    }
}
