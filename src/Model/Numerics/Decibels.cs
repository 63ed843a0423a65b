namespace BsController.Model;

/// <summary>Conversions for dB and dBm; the power of a level in dBm is in mW.</summary>
internal static class Decibels
{
    public static double ToPower(double db) => Math.Pow(10, db / 10);

    public static double ToAmplitude(double db) => Math.Pow(10, db / 20);

    public static double FromPower(double power) => 10 * Math.Log10(power);

    public static double FromAmplitude(double amplitude) => 20 * Math.Log10(amplitude);
}
