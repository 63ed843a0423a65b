using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using BsController.Model;

namespace BsController.Engine;

internal sealed record PowerOptions : IValidated
{
    private const double DefaultHeadroomDb = 26;

    [Description("Total radiated power.")]
    [Range(-60.0, 60.0)]
    public double TransmitDbm { get; init; } = 20;

    [Description("The most that an operator may set while running. Unset, real hardware allows no more than transmitDbm.")]
    [Range(-60.0, 60.0)]
    public double? MaxTransmitDbm { get; init; }

    [Description("Noise power at each user's receiver.")]
    [Range(-160.0, 0.0)]
    public double UserNoiseDbm { get; init; } = -70;

    [Description("What one chain would radiate through the whole array at its DAC's full scale. A real radio needs it.")]
    [Range(-60.0, 100.0)]
    public double? ChainFullScaleDbm { get; init; }

    [Description("How far each chain's mean power stays below full scale, to leave room for the signal's peaks.")]
    [Range(0.0, 30.0)]
    public double CrestFactorDb { get; init; } = 10;

    public double ChainLimitMw => Decibels.ToPower((ChainFullScaleDbm ?? (TransmitDbm + DefaultHeadroomDb)) - CrestFactorDb);

    public void Validate(Problems problems) =>
        problems.Require(
            !(TransmitDbm > MaxTransmitDbm), "transmitDbm", $"{TransmitDbm} dBm is above power.maxTransmitDbm, {MaxTransmitDbm} dBm");
}
