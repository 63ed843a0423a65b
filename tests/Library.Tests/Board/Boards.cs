using BsController.Model;
using BsController.Simulation;

namespace BsController.Tests;

/// <summary>Books, states and checks that the board's tests share.</summary>
internal static class Boards
{
    public static PatternBook Book(params UInt128?[] words) =>
        new([.. words.Select((word, index) => new PatternState($"s{index}", word, [0], [1]))]);

    public static AnalogState RandomState(StationSize size, PatternBook book, SeededRandom random, bool fixedSubarrays = false)
    {
        var state = AnalogState.Initial(size);
        for (var antenna = 0; antenna < size.Antennas; antenna++)
        {
            state.Patterns[antenna] = (byte)random.Next(book.Count);
            state.Chains[antenna] = fixedSubarrays ? state.Chains[antenna] : (byte)random.Next(size.Chains);
            state.Phases[antenna] = (byte)random.Next(size.PhaseSteps);
        }

        return state;
    }

    public static void AssertHolds(ILatchedArray latched, AnalogState state, PatternBook book)
    {
        Assert.True(latched.OutputsEnabled);
        for (var antenna = 0; antenna < state.Antennas; antenna++)
        {
            Assert.Equal(
                (book.SwitchWord(state.Patterns[antenna]), state.Chains[antenna], state.Phases[antenna]),
                (latched.SwitchWord(antenna), latched.Chain(antenna), latched.PhaseCode(antenna)));
        }
    }
}
