namespace BsController.Model;

/// <summary>The facts of a station that are fixed while the service runs.</summary>
/// <param name="FixedSubarrays">Each antenna is wired to <see cref="StationSize.FixedChain"/> and cannot be switched.</param>
internal sealed record StationLayout(StationSize Size, AntennaArray Array, PilotWaveform Waveform, double CarrierHz, bool FixedSubarrays);
