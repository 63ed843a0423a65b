using BsController.Model;

namespace BsController.Setup;

internal sealed record RadioOptions
{
    public bool IsSimulated { get; } = true;

    /// <summary>The rules that tie the radio to the rest of the file.</summary>
    public void CheckAgainst(StationConfig config, Problems problems) => _ = (IsSimulated, config, problems);
}
