using System.Numerics;
using BsController.Beamforming;
using BsController.Estimation;
using BsController.Model;

namespace BsController.Engine;

/// <summary>Follows each user from slot to slot: whether its pilot is there, and what rate it has had.</summary>
internal sealed class UserTracker(StationSize size)
{
    // Levels are in units of the noise, so a silent user reads 1. The cap lets a strong user's silence show as fast as a weak one's.
    private const double LevelCap = 4;
    private const double SilentBelow = 1.3;
    private const double HeardAbove = 1.8;
    private const double LevelStep = 1.0 / 16;
    private const double RateStep = 1.0 / 64;
    private readonly double[] levels = [.. Enumerable.Repeat(LevelCap, size.Pilots)];
    private readonly double[] snrs = new double[size.Pilots];
    private readonly double[] meanRates = new double[size.Pilots];
    private readonly bool[] silent = new bool[size.Pilots];
    private readonly float[] priorities = new float[size.Pilots];

    /// <summary>Per pilot.</summary>
    public ReadOnlySpan<bool> Silent => silent;

    public double MeanRate(int pilot) => meanRates[pilot];

    /// <summary>The mean power ratio of the despread pilot to the noise, per chain.</summary>
    public double PilotSnr(int pilot) => Math.Max(snrs[pilot], 0);

    public ReadOnlySpan<float> Prioritise(Goal goal, ChannelEstimate estimate)
    {
        for (var pilot = 0; pilot < priorities.Length; pilot++)
        {
            var level = Level(estimate, pilot);
            snrs[pilot] += LevelStep * (level - 1 - snrs[pilot]);
            levels[pilot] += LevelStep * (Math.Min(level, LevelCap) - levels[pilot]);
            silent[pilot] = levels[pilot] < (silent[pilot] ? HeardAbove : SilentBelow);
            priorities[pilot] = silent[pilot] ? 0 : (float)goal.Priority(pilot, meanRates[pilot]);
        }

        return priorities;
    }

    public void Credit(ReadOnlySpan<double> rates)
    {
        for (var pilot = 0; pilot < meanRates.Length; pilot++)
        {
            meanRates[pilot] += RateStep * (rates[pilot] - meanRates[pilot]);
        }
    }

    private double Level(ChannelEstimate estimate, int pilot)
    {
        var power = Vector<float>.Zero;
        for (var block = 0; block < estimate.Channel.Blocks; block++)
        {
            foreach (var entry in estimate.Channel.Block(block).Slice(pilot * size.Chains, size.Chains))
            {
                power += entry.Power;
            }
        }

        var level = (double)Vector.Sum(power) / size.Subbands / estimate.ErrorPower[pilot];
        return double.IsFinite(level) ? level : 0;
    }
}
