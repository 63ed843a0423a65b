using BsController.HardwareAbstraction;
using BsController.Model;
using BsController.Simulation;

namespace BsController.Setup;

internal static class FrontEnds
{
    /// <summary>Opens the configured front end, in its safe state. A simulated radio also needs to know what it has latched.</summary>
    public static (IFrontEnd FrontEnd, ILatchedArray? Latched) Open(StationConfig config, StationLayout layout, TimeProvider time) =>
        throw new InputException($"There is no front-end driver yet for {(config.Version, layout.Size, time)}.");
}
