using System.Numerics;

namespace BsController.Model;

/// <summary>Antennas along a line, at positions in wavelengths. Positive angles lean towards growing positions.</summary>
internal sealed class AntennaArray(IReadOnlyList<double> positionsWavelengths)
{
    public IReadOnlyList<double> PositionsWavelengths { get; } = positionsWavelengths;

    public int Antennas => PositionsWavelengths.Count;

    public double ApertureWavelengths => PositionsWavelengths.Max() - PositionsWavelengths.Min();

    public static AntennaArray HalfWavelengthLine(int antennas) => new([.. Enumerable.Range(0, antennas).Select(index => index / 2.0)]);

    /// <summary>
    /// The path phase from one antenna towards an angle. A ray's response is this times the conjugate of the book's field gain:
    /// the conjugate of the paper's h, so that a link is a plain product in both directions.
    /// </summary>
    public Complex Steering(int antenna, double angleDeg) =>
        ComplexMath.Phasor(PositionsWavelengths[antenna] * double.SinPi(angleDeg / 180));
}
