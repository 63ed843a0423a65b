using BsController.Model;

namespace BsController.Beamforming;

/// <summary>Random states that the hardware can take.</summary>
internal static class RandomStates
{
    /// <summary>Shares the antennas out evenly among the chains, at random unless the subarrays are fixed.</summary>
    public static void DealChains(StationLayout layout, AnalogState state, SeededRandom random)
    {
        for (var antenna = 0; antenna < state.Antennas; antenna++)
        {
            state.Chains[antenna] = layout.Size.FixedChain(antenna);
        }

        if (!layout.FixedSubarrays)
        {
            random.Shuffle(state.Chains.AsSpan());
        }
    }

    /// <summary>Random chains and phases; the patterns stay.</summary>
    public static void Scramble(StationLayout layout, AnalogState state, SeededRandom random)
    {
        DealChains(layout, state, random);
        foreach (ref var phase in state.Phases.AsSpan())
        {
            phase = (byte)random.Next(layout.Size.PhaseSteps);
        }
    }
}
