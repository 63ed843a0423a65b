namespace BsController.Beamforming;

internal enum Objective
{
    SumRate,
    WeightedSumRate,
    ProportionalFair,
}

/// <summary>What the operator asks of the method just now.</summary>
/// <param name="TransmitPowerMw">P_t.</param>
/// <param name="UserNoiseMw">σ².</param>
/// <param name="UserWeights">Per pilot; zero where there is no user.</param>
internal sealed record Goal(double TransmitPowerMw, double UserNoiseMw, Objective Objective, double[] UserWeights)
{
    // Keeps a user that nothing reaches from taking the whole cell under proportional fairness.
    private const double LeastFairRate = 0.05;

    /// <summary>The pilots that have a user.</summary>
    public int[] Users { get; } = [.. Enumerable.Range(0, UserWeights.Length).Where(pilot => UserWeights[pilot] > 0)];

    public bool MayChangePatterns { get; init; } = true;

    public bool MayChangeAnalog { get; init; } = true;

    /// <summary>The objective's value for one user's mean rate.</summary>
    public double Utility(int pilot, double meanRate) => Objective switch
    {
        Objective.SumRate => meanRate,
        Objective.WeightedSumRate => UserWeights[pilot] * meanRate,
        _ => UserWeights[pilot] * Math.Log(meanRate + LeastFairRate),
    };

    /// <summary>The slope of <see cref="Utility"/>: what one more bit/s/Hz for this user is worth.</summary>
    public double Priority(int pilot, double meanRate) => Objective switch
    {
        Objective.SumRate => Math.Sign(UserWeights[pilot]),
        Objective.WeightedSumRate => UserWeights[pilot],
        _ => UserWeights[pilot] / (meanRate + LeastFairRate),
    };
}
