using BsController.Estimation;
using BsController.Model;

namespace BsController.Beamforming;

/// <summary>Makes states whose chains point at chosen angles: the soundings of the learned method, and the starts of its search.</summary>
internal sealed class BeamPointer(StationLayout layout, ArrayManifold manifold, SpectrumLearner learner, SeededRandom random)
{
    // Steps of the golden ratio cover the sector evenly however soon they stop.
    private const double GoldenStep = 0.618_033_988_75;
    private readonly StationSize size = layout.Size;
    private readonly byte[] bestPatterns = [.. Enumerable.Range(0, manifold.Angles)
        .Select(angle => (byte)Enumerable.Range(0, manifold.Patterns).MaxBy(pattern => manifold.PatternGains[pattern, angle].Power()))];

    private double sweep = random.NextDouble();
    private int turn;

    /// <summary>Points each chain either at the next angle of a sweep or at an angle where some user is thought to be.</summary>
    public void PlanSounding(Goal goal, AnalogState state, bool movesPatterns)
    {
        // Runs of neighbours give clean, wide beams; scattered antennas give the whole aperture's resolution.
        Partition(state, random.Next(2) == 0 ? size.Antennas : 0);
        var exploits = goal.Users.Length > 0 && random.Next(2) == 0;
        turn = (turn + 1) % Math.Max(goal.Users.Length, 1);
        for (var chain = 0; chain < size.Chains; chain++)
        {
            var angle = exploits ? Sample(goal.Users[(turn + (random.Next(2) * chain)) % goal.Users.Length], 0.5) : Sweep();
            Point(state, chain, angle, angle, movesPatterns);
        }
    }

    /// <summary>Gives each chain a user, and points it at one or two of that user's likely angles.</summary>
    public void PlanStart(Goal goal, AnalogState state, int index, bool movesPatterns)
    {
        Partition(state, (index % 4) switch { 0 or 2 => size.Antennas, 1 => 1, _ => 4 });

        // A heavy weight can make a weak user worth the whole array, which no climb from a shared start would find.
        var servesOne = goal.Objective == Objective.WeightedSumRate && index % 2 == 0;
        var first = servesOne ? index / 2 : random.Next(goal.Users.Length);
        for (var chain = 0; chain < size.Chains; chain++)
        {
            var pilot = goal.Users[(first + (servesOne ? 0 : chain)) % goal.Users.Length];
            var angle = Sample(pilot, 1);
            Point(state, chain, angle, random.Next(2) == 0 ? angle : Sample(pilot, 1), movesPatterns);
        }
    }

    /// <summary>Deals the antennas to the chains in runs of some length, or with a length of zero at random.</summary>
    private void Partition(AnalogState state, int run)
    {
        RandomStates.DealChains(layout, state, random);
        for (var antenna = 0; antenna < size.Antennas && run > 0 && !layout.FixedSubarrays; antenna++)
        {
            state.Chains[antenna] = run * size.Chains > size.Antennas ? size.FixedChain(antenna) : (byte)(antenna / run % size.Chains);
        }
    }

    /// <summary>Points the first half of a chain's antennas at one angle and the rest at another.</summary>
    private void Point(AnalogState state, int chain, int firstAngle, int secondAngle, bool movesPatterns)
    {
        var (seen, count, offset) = (0, state.Chains.AsSpan().Count((byte)chain), random.NextDouble());
        for (var antenna = 0; antenna < size.Antennas; antenna++)
        {
            if (state.Chains[antenna] == chain)
            {
                var angle = 2 * seen++ < count ? firstAngle : secondAngle;
                state.Patterns[antenna] = movesPatterns ? bestPatterns[angle] : state.Patterns[antenna];
                var turns = offset - (manifold.Response(antenna, state.Patterns[antenna], angle).Phase / Math.Tau);
                state.Phases[antenna] = (byte)((int)Math.Round(turns * size.PhaseSteps) & (size.PhaseSteps - 1));
            }
        }
    }

    /// <summary>Evenly in the sine of the angle, as beams are evenly wide in it.</summary>
    private int Sweep()
    {
        sweep = (sweep + GoldenStep) % 1;
        return manifold.Nearest(180 * double.AsinPi((2 * sweep) - 1));
    }

    /// <summary>Draws an angle with odds in proportion to a power of the user's spectrum.</summary>
    private int Sample(int pilot, double exponent)
    {
        var spectrum = learner.Spectrum(pilot);
        double total = 0;
        foreach (var power in spectrum)
        {
            total += Math.Pow(power, exponent);
        }

        var left = total * random.NextDouble();
        for (var angle = 0; angle < spectrum.Length; angle++)
        {
            if ((left -= Math.Pow(spectrum[angle], exponent)) < 0)
            {
                return angle;
            }
        }

        return Sweep();
    }
}
