using System.Diagnostics;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace BsController.Bench;

/// <summary>Median times for 64 subbands, in µs.</summary>
internal sealed record PrecoderTimes(double OursUs, double EigenUs, double ArmadilloUs, double MathNetUs)
{
    public double Speedup => Math.Min(EigenUs, ArmadilloUs) / OursUs;
}

/// <summary>Our MMSE precoder against its peers, taking turns on one thread, so that the machine's noise falls on all alike.</summary>
internal static partial class PrecoderRace
{
    private const int Rounds = 101;
    private const double TurnSeconds = 0.001;
    private const double MostDisagreement = 1e-3;

    public static PrecoderTimes Run(int order)
    {
        var problem = new PrecoderProblem(order);
        Action[] runners =
        [
            problem.SolveOurs,
            () => Eigen(0, order, PrecoderProblem.Subbands, Floats(problem.Channels), problem.Loading, 1, Floats(problem.PeerWeights)),
            () => Eigen(1, order, PrecoderProblem.Subbands, Floats(problem.Channels), problem.Loading, 1, Floats(problem.PeerWeights)),
            () => Armadillo(0, order, PrecoderProblem.Subbands, Floats(problem.Channels), problem.Loading, 1, Floats(problem.PeerWeights)),
            () => Armadillo(1, order, PrecoderProblem.Subbands, Floats(problem.Channels), problem.Loading, 1, Floats(problem.PeerWeights)),
            problem.SolveMathNet,
        ];
        Control.UseSingleThread();
        problem.SolveOurs();
        foreach (var (index, peer) in runners.Index().Skip(1))
        {
            Array.Clear(problem.PeerWeights);
            peer();
            if (problem.Disagreement() > MostDisagreement)
            {
                throw new InvalidOperationException($"Peer {index} differs from our weights by {problem.Disagreement()} at order {order}.");
            }
        }

        var repeats = runners.Select(runner => (int)Math.Ceiling(TurnSeconds / Seconds(runner, 10))).ToList();
        var rounds = Enumerable.Range(0, Rounds).Select(_ => runners.Zip(repeats, Seconds).ToList()).ToList();
        var us = runners.Select((_, index) => 1e6 * rounds.Select(round => round[index]).Order().ElementAt(Rounds / 2)).ToList();
        return new(us[0], Math.Min(us[1], us[2]), Math.Min(us[3], us[4]), us[5]);
    }

    private static double Seconds(Action runner, int repeats)
    {
        var watch = Stopwatch.StartNew();
        for (var i = 0; i < repeats; i++)
        {
            runner();
        }

        return watch.Elapsed.TotalSeconds / repeats;
    }

    private static Span<float> Floats(Complex32[] values) => MemoryMarshal.Cast<Complex32, float>(values.AsSpan());

    [LibraryImport("peers", EntryPoint = "eigen")]
    private static partial void Eigen(
        int invert, int order, int subbands, Span<float> channels, float loading, float norm, Span<float> weights);

    [LibraryImport("peers", EntryPoint = "armadillo")]
    private static partial void Armadillo(
        int invert, int order, int subbands, Span<float> channels, float loading, float norm, Span<float> weights);
}
