using BsController.Model;

namespace BsController.HardwareAbstraction;

/// <summary>What is fixed about a link to GNU Radio.</summary>
/// <param name="GuardSamples">Left out after the antennas have settled, since the radio's filters delay the signal.</param>
/// <param name="TimeoutSeconds">For an answer, for the next frame, and for a capture beyond its own length.</param>
/// <param name="UserOffsetHz">The largest carrier offset to expect of a user.</param>
internal sealed record GnuRadioSetup(
    StationLayout Layout, ChannelMap Map, string SamplesAddress, string ControlAddress,
    int GuardSamples, double TimeoutSeconds, double UserOffsetHz)
{
    public PilotWaveform Waveform => Layout.Waveform;

    public WeightShape Shape => new(Layout.Size.Subbands, Map.Channels, Layout.Size.Pilots);
}

/// <summary>What follows the operator's settings.</summary>
/// <param name="TransmitFullScaleMw">The power of a weight of 1 at the DAC.</param>
/// <param name="LongestDelaySeconds">The pipeline delay that the slot period has room for.</param>
/// <param name="HoldSeconds">How long the precoder keeps weights before it mutes by itself.</param>
internal sealed record RadioLimits(double TransmitFullScaleMw, double LongestDelaySeconds, double HoldSeconds);
