namespace BsController.Simulation;

/// <summary>What the emulated chips drive into the antennas, decoded from the bytes and edges that they received.</summary>
internal interface ILatchedArray
{
    /// <summary>Changes whenever anything below may have changed.</summary>
    long Version { get; }

    bool OutputsEnabled { get; }

    UInt128 SwitchWord(int antenna);

    /// <summary>Null when the selection bits connect the antenna to no chain, or to several.</summary>
    int? Chain(int antenna);

    /// <summary>The phase step that the shifter takes, after any code table; null for bits that select none.</summary>
    int? PhaseCode(int antenna);
}
