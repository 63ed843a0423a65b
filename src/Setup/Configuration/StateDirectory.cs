namespace BsController.Setup;

/// <summary>Where a station keeps what must outlive the process.</summary>
internal static class StateDirectory
{
    /// <summary>
    /// Fills in <see cref="ServiceOptions.StateDir"/>. By default each configuration file has a folder of its own name,
    /// so that what an operator set in the demo never reaches a real board.
    /// </summary>
    public static StationConfig Settle(StationConfig config, string? configPath)
    {
        var home = Environment.GetEnvironmentVariable("XDG_STATE_HOME") is { Length: > 0 } xdg
            ? xdg
            : Path.Combine(
                Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify),
                ".local",
                "state");
        var folder = config.Service.StateDir
            ?? Path.Combine(home, "bs-controller", configPath is null ? "demo" : Path.GetFileName(configPath));
        return config with { Service = config.Service with { StateDir = Path.GetFullPath(folder) } };
    }
}
