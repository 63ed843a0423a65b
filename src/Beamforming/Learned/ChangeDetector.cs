using BsController.Estimation;
using BsController.Model;

namespace BsController.Beamforming;

/// <summary>Notices that a user has joined, or that its rate or pilot power has left the range that fading explains.</summary>
internal sealed class ChangeDetector
{
    private const int FramesToSettle = 8;
    private const double Step = 1.0 / 8;
    private const double Deviations = 5;
    private const double LeastRateDropShare = 0.25;
    private const double LeastRateDrop = 1;
    private const double LeastPowerChangeDb = 4;
    private Trend rate;
    private Trend powerDb;
    private bool wasPresent;

    /// <summary>The method has changed the state by a lot, so the past is no guide.</summary>
    public void Restart() => (rate, powerDb) = (default, default);

    public bool HasChanged(Goal goal, FrameObservations frame, int pilot, int chains)
    {
        var (isPresent, hasJoined) = (goal.UserWeights[pilot] > 0, !wasPresent);
        wasPresent = isPresent;
        if (!isPresent || hasJoined || frame.DataRuns.Length == 0)
        {
            Restart();
            return isPresent && hasJoined;
        }

        var run = frame.DataRuns[^1];
        double power = 0;
        for (var chain = 0; chain < chains; chain++)
        {
            power += run.Products(pilot)[chain * (chains + 1)].Real / run.Captures;
        }

        var (rateNow, powerNowDb) = (frame.MeanRate(pilot), Decibels.FromPower(power + float.Epsilon));
        var hasChanged = rate.IsFar(rate.Mean - rateNow, Math.Max(LeastRateDrop, LeastRateDropShare * rate.Mean))
            || powerDb.IsFar(Math.Abs(powerNowDb - powerDb.Mean), LeastPowerChangeDb);
        (rate, powerDb) = hasChanged ? default : (rate.With(rateNow), powerDb.With(powerNowDb));
        return hasChanged;
    }

    private readonly record struct Trend(int Frames, double Mean, double Variance)
    {
        public bool IsFar(double distance, double least) => Frames >= FramesToSettle && distance > Math.Max(least, Deviations * Math.Sqrt(Variance));

        public Trend With(double value)
        {
            var (step, error) = (Math.Max(Step, 1.0 / (Frames + 1)), value - Mean);
            return new(Math.Min(Frames + 1, FramesToSettle), Mean + (step * error), Frames == 0 ? 0 : Variance + (step * ((error * error) - Variance)));
        }
    }
}
