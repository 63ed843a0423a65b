using BsController.HardwareAbstraction;
using BsController.Model;

namespace BsController.Simulation;

/// <summary>A power meter at a simulated user's antenna. It reads signal and noise together, with an error of its own.</summary>
internal sealed class SimulatedReceiver(SimulatedRadio radio, int pilot, SeededRandom random) : IReferenceReceiver
{
    private const double ErrorDb = 0.05;
    private double readingMw;

    /// <summary>With one stream on the air its rate is log2(1 + signal/noise), which gives the power away.</summary>
    public void Request() =>
        readingMw = radio.Cell.Conditions.UserNoiseMw * double.Exp2(radio.Rates[pilot]) * Decibels.ToPower(ErrorDb * random.NextGaussian());

    public Fault? Poll(out double? powerMw)
    {
        powerMw = readingMw;
        return null;
    }

    public void Dispose()
    {
    }
}
