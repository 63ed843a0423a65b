using BsController.HardwareAbstraction;
using BsController.Model;

namespace BsController.Setup;

internal static class Radios
{
    /// <summary>Opens the configured real radio, muted.</summary>
    public static IRadio Open(StationConfig config, StationLayout layout, TimeProvider time) =>
        throw new InputException($"There is no radio driver yet for {(config.Version, layout.Size, time)}.");
}
