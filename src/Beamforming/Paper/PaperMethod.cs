using System.Numerics;
using BsController.Estimation;
using BsController.Model;

namespace BsController.Beamforming;

/// <summary>The method of Liu, Li, Liu and Liu. A frame's soundings are one measurement, so users must be locked to the station's carrier.</summary>
[Method("paper", SoundsInOneSlot = true)]
internal sealed class PaperMethod : IMethod
{
    // L and C of the paper's scenario.
    private const int MostRays = 6;
    private const int MostClusters = 2;
    private const double RateStep = 0.1;
    private readonly MethodSetup setup;
    private readonly StationSize size;
    private readonly ArrayManifold manifold;
    private readonly LaneMatrix sensing;
    private readonly MatchingPursuit pursuit;
    private readonly CaponSpectrum[] spectra;
    private readonly SscaAnalogDesign analog;
    private readonly DesignLink sample;
    private readonly Complex[] measured;
    private readonly Complex[] bare;
    private readonly double[] meanRates;
    private readonly double[] priorities;
    private bool hasSample;
    private bool followsState;
    private int subband;

    public PaperMethod(MethodSetup setup)
    {
        (this.setup, size, followsState) = (setup, setup.Size, setup.IsWarmStart);
        manifold = new(setup.Layout, setup.Book, setup.AntennaGains, setup.GridAngles);
        sensing = new(setup.Soundings * size.Chains, manifold.Angles);
        pursuit = new(sensing.Rows, manifold.Angles, MostRays);
        spectra = [.. Enumerable.Range(0, size.Pilots).Select(_ => new CaponSpectrum(manifold))];
        (analog, PatternDesign, sample) = (new(setup.Layout, setup.Random), new(manifold), new(size));
        (measured, bare) = (new Complex[sensing.Rows], new Complex[size.Antennas]);
        (meanRates, priorities) = (new double[size.Pilots], new double[size.Pilots]);
        Precoder = new MmsePrecoder(size);
    }

    public IPrecoder Precoder { get; }

    public FractionalPatternDesign PatternDesign { get; }

    public bool Learn(Goal goal, FrameObservations frame)
    {
        UpdatePriorities(goal, frame);
        var soundings = frame.Soundings;
        hasSample = soundings.Length > 0 && goal.Users.Length > 0;
        for (var i = 0; i < soundings.Length; i++)
        {
            manifold.Project(soundings[i].State, sensing, i * size.Chains);
        }

        // Each subband is a sample of the same statistics; frames take them in turn.
        subband = (subband + 1) % size.Subbands;
        Array.Clear(sample.Channel);
        for (var pilot = 0; pilot < size.Pilots; pilot++)
        {
            if (goal.UserWeights[pilot] == 0)
            {
                spectra[pilot].Clear();
            }
            else if (hasSample)
            {
                EstimateChannel(pilot, soundings);
            }
        }

        return false;
    }

    public void PlanSuperFrame(Goal goal, AnalogState state)
    {
        Span<Cluster> clusters = stackalloc Cluster[MostClusters];
        for (var pilot = 0; pilot < size.Pilots; pilot++)
        {
            spectra[pilot].Compute();
            PatternDesign.SetClusters(pilot, clusters[..spectra[pilot].FindClusters(clusters)]);
        }

        if (goal.MayChangePatterns && manifold.Patterns > 1)
        {
            PatternDesign.Run(goal, priorities, state);

            // The last sample was seen through the old patterns.
            hasSample = false;
        }

        analog.RestartSteps();
    }

    public void PlanFrame(Goal goal, Plan plan)
    {
        if (followsState || !goal.MayChangeAnalog)
        {
            analog.StartFrom(plan.State);
        }
        else if (hasSample)
        {
            analog.Update(goal, priorities, sample);
        }

        followsState = false;
        analog.Round(plan.State);
        foreach (var sounding in plan.Soundings)
        {
            sounding.CopyFrom(plan.State);
            RandomStates.Scramble(setup.Layout, sounding, setup.Random);
        }
    }

    public void GetSpectrum(int pilot, Span<float> powerByDegree) => manifold.ToDegrees(spectra[pilot].Power, powerByDegree);

    private void EstimateChannel(int pilot, ReadOnlySpan<Observation> soundings)
    {
        Span<float> loads = stackalloc float[size.Chains];
        for (var i = 0; i < soundings.Length; i++)
        {
            soundings[i].State.GetChainLoads(loads);
            for (var chain = 0; chain < size.Chains; chain++)
            {
                measured[(i * size.Chains) + chain] = loads[chain] > 0 ? soundings[i].Channel[pilot, chain, subband] / Math.Sqrt(loads[chain]) : 0;
            }
        }

        pursuit.Solve(sensing, measured.AsSpan(0, soundings.Length * size.Chains), soundings[^1].ErrorPower[pilot]);
        Array.Clear(bare);
        for (var ray = 0; ray < pursuit.Angles.Length; ray++)
        {
            var (angle, gain) = (pursuit.Angles[ray], pursuit.Gains[ray]);
            for (var antenna = 0; antenna < size.Antennas; antenna++)
            {
                bare[antenna] += manifold.Steering[antenna, angle] * gain;
                sample.Channel[(pilot * size.Antennas) + antenna] += manifold.Response(antenna, soundings[^1].State.Patterns[antenna], angle) * gain;
            }
        }

        spectra[pilot].Add(bare);
    }

    /// <summary>Scaled to a mean of 1, since the step sizes are set for the plain sum rate.</summary>
    private void UpdatePriorities(Goal goal, FrameObservations frame)
    {
        double total = 0;
        for (var pilot = 0; pilot < size.Pilots; pilot++)
        {
            meanRates[pilot] += RateStep * (frame.MeanRate(pilot) - meanRates[pilot]);
            total += priorities[pilot] = goal.Priority(pilot, meanRates[pilot]);
        }

        foreach (var pilot in goal.Users)
        {
            priorities[pilot] *= goal.Users.Length / total;
        }
    }
}
