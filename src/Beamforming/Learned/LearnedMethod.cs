using BsController.Estimation;
using BsController.Model;

namespace BsController.Beamforming;

/// <summary>Learns each user's angular power spectrum from every capture, and searches the hardware's own states on channels drawn from it.</summary>
[Method("learned", ProbesPatterns = true)]
internal sealed class LearnedMethod : IMethod
{
    // Many starts climb on few draws; the best of them, and the present state, go on with more.
    private const int Starts = 12;
    private const int StartDraws = 64;
    private const int StartSweeps = 2;
    private const int Finalists = 3;
    private const int FinalSweeps = 3;
    private const int FrameDraws = 128;
    private const int MostDraws = 256;

    // Counted in frames from the start, or from a change in the channel.
    private const int EagerFrames = 16;
    private const int EagerPasses = 4;
    private const int ProbingFrames = 50;

    // New patterns must win by a margin that doubles with each quiet redesign, so that the diodes come to rest.
    private const double FirstMargin = 0.002;
    private const double LargestMargin = 0.03;
    private readonly MethodSetup setup;
    private readonly ArrayManifold manifold;
    private readonly SpectrumLearner learner;
    private readonly BeamPointer pointer;
    private readonly ChannelDraws draws;
    private readonly StateSearch search;
    private readonly ChangeDetector[] detectors;
    private readonly AnalogState[] candidates;
    private readonly double[] losses;
    private bool hasObserved;
    private long framesSinceChange;
    private int redesignsSinceChange;
    private bool isRecovering;

    public LearnedMethod(MethodSetup setup)
    {
        this.setup = setup;
        manifold = new(setup.Layout, setup.Book, setup.AntennaGains, setup.GridAngles);
        learner = new(manifold);
        pointer = new(setup.Layout, manifold, learner, setup.Random);
        draws = new(manifold, MostDraws);
        search = new(setup.Layout, manifold, draws, MostDraws);
        detectors = [.. Enumerable.Range(0, setup.Size.Pilots).Select(_ => new ChangeDetector())];
        candidates = [.. Enumerable.Range(0, Starts).Select(_ => new AnalogState(setup.Size.Antennas))];
        losses = new double[Starts];
        Precoder = new WmmsePrecoder(setup.Size);
    }

    public IPrecoder Precoder { get; }

    public bool Learn(Goal goal, FrameObservations frame)
    {
        framesSinceChange++;
        for (var pilot = 0; pilot < detectors.Length; pilot++)
        {
            if (detectors[pilot].HasChanged(goal, frame, pilot, setup.Size.Chains) && hasObserved)
            {
                learner.Forget(pilot);
                (framesSinceChange, redesignsSinceChange, isRecovering) = (0, 0, true);
            }
        }

        hasObserved = true;
        learner.Age();
        foreach (var sounding in frame.Soundings)
        {
            learner.Add(sounding);
        }

        foreach (var run in frame.DataRuns)
        {
            learner.Add(run);
        }

        var isEager = framesSinceChange < EagerFrames;
        for (var pass = 0; pass < (isEager ? EagerPasses : 1); pass++)
        {
            learner.Refine(goal.Users, isEager);
        }

        // A first look as soon as the probes have swept the sector, then two better ones.
        return isRecovering && framesSinceChange is 6 or 16 or 32;
    }

    public void PlanSuperFrame(Goal goal, AnalogState state)
    {
        if (goal.Users.Length == 0 || !(goal.MayChangePatterns || goal.MayChangeAnalog))
        {
            return;
        }

        draws.Draw(goal, learner, StartDraws, setup.Random);
        var starts = goal.MayChangeAnalog ? Starts : 1;
        candidates[0].CopyFrom(state);
        for (var i = 1; i < starts; i++)
        {
            candidates[i].CopyFrom(state);
            pointer.PlanStart(goal, candidates[i], i, goal.MayChangePatterns);
            losses[i] = -search.Climb(goal, candidates[i], goal.MayChangePatterns, StartSweeps);
        }

        losses.AsSpan(1..starts).Sort(candidates.AsSpan(1..starts));
        var finalists = candidates.AsSpan(0, Math.Min(Finalists, starts));
        draws.Draw(goal, learner, MostDraws, setup.Random);
        foreach (var candidate in finalists)
        {
            search.Climb(goal, candidate, goal.MayChangePatterns, FinalSweeps);
        }

        if (AdoptBest(goal, state, finalists, Math.Min(FirstMargin * Math.Pow(2, redesignsSinceChange++), LargestMargin), onlyPatternsOf: null))
        {
            foreach (var detector in detectors)
            {
                detector.Restart();
            }
        }
    }

    public void PlanFrame(Goal goal, Plan plan)
    {
        var hasLearned = hasObserved && goal.Users.Length > 0;
        if (hasLearned && goal.MayChangeAnalog)
        {
            draws.Draw(goal, learner, FrameDraws, setup.Random, plan.State);
            candidates[0].CopyFrom(plan.State);
            search.Climb(goal, candidates[0], movesPatterns: false, sweeps: 1);
            AdoptBest(goal, plan.State, candidates.AsSpan(0, 1), marginShare: 0, plan.State);
        }

        foreach (var sounding in plan.Soundings)
        {
            sounding.CopyFrom(plan.State);
            pointer.PlanSounding(goal, sounding, goal.MayChangePatterns && framesSinceChange < ProbingFrames);
        }

        plan.Prior.IsKnown = hasLearned;
        learner.LookAt(plan.State);
        foreach (var pilot in goal.Users)
        {
            plan.Prior.Set(pilot, learner.Predict(pilot));
        }
    }

    public void GetSpectrum(int pilot, Span<float> powerByDegree) => manifold.ToDegrees(learner.Spectrum(pilot), powerByDegree);

    /// <summary>Judges on fresh draws, since a candidate flatters itself on those that it climbed.</summary>
    private bool AdoptBest(Goal goal, AnalogState state, ReadOnlySpan<AnalogState> rivals, double marginShare, AnalogState? onlyPatternsOf)
    {
        if (rivals.Length == 1 && rivals[0].IsSameAs(state))
        {
            return false;
        }

        draws.Draw(goal, learner, MostDraws, setup.Random, onlyPatternsOf);
        var (value, scale) = search.Evaluate(goal, state);
        var (best, bestValue) = (state, value + (marginShare * scale));
        foreach (var rival in rivals)
        {
            var rivalValue = search.Evaluate(goal, rival).Value;
            (best, bestValue) = rivalValue > bestValue ? (rival, rivalValue) : (best, bestValue);
        }

        state.CopyFrom(best);
        return best != state;
    }
}
