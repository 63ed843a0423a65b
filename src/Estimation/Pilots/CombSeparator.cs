using System.Numerics;
using BsController.Model;

namespace BsController.Estimation;

/// <summary>
/// Splits a capture into users. From one repeat of the pilot block to the next, each user turns by a phase of its own: its comb
/// offset plus its carrier offset. Least squares over the repeats, with one more column for DC, separates users exactly once
/// those turns are known, and what no column explains is noise.
/// </summary>
internal sealed class CombSeparator
{
    private const double Forgetting = 0.98;
    private const int CapturesPerRefinement = 8;
    private const int EagerCaptures = 16;
    private readonly PilotWaveform waveform;
    private readonly int repeats;
    private readonly int columns;
    private readonly double[] turns;
    private readonly Complex[] covariance;
    private readonly Complex[] basis;
    private readonly Complex[] solver;
    private readonly Complex[] gram;
    private readonly Complex[] scratch;
    private double captureWeight;
    private long captures;

    public CombSeparator(PilotWaveform waveform)
    {
        (this.waveform, repeats, columns) = (waveform, waveform.Repeats, waveform.Pilots + 1);
        turns = [.. Enumerable.Range(0, waveform.Pilots).Select(waveform.CombOffset), 0];
        covariance = new Complex[repeats * repeats];
        (basis, solver) = (new Complex[columns * repeats], new Complex[columns * repeats]);
        (gram, scratch) = (new Complex[columns * columns], new Complex[2 * repeats]);
        BuildSolver();
    }

    /// <summary>The noise power of one sample, summed over the chains.</summary>
    public double NoisePower { get; private set; }

    /// <summary>How far a user's signal turns from one repeat to the next.</summary>
    public double Turns(int pilot) => turns[pilot];

    /// <summary>The weights over the repeats that pick out one user.</summary>
    public ReadOnlySpan<Complex> Solver(int pilot) => solver.AsSpan(pilot * repeats, repeats);

    /// <summary>Takes in a capture, repeats × (chains · tones). True when <see cref="Turns"/> have moved.</summary>
    public bool Update(LaneMatrix blocks)
    {
        for (var row = 0; row < repeats; row++)
        {
            for (var column = 0; column <= row; column++)
            {
                var sum = (covariance[(row * repeats) + column] * Forgetting) + LaneAlgebra.Correlate(blocks.Row(row), blocks.Row(column));
                covariance[(row * repeats) + column] = sum;
                covariance[(column * repeats) + row] = sum.Conjugate();
            }
        }

        captureWeight = (captureWeight * Forgetting) + 1;
        if (++captures > EagerCaptures && captures % CapturesPerRefinement != 0)
        {
            return false;
        }

        MeasureNoise();
        for (var pilot = 0; pilot < waveform.Pilots; pilot++)
        {
            RefineTurns(pilot);
        }

        BuildSolver();
        MeasureNoise();
        return true;
    }

    /// <summary>One Gauss-Newton step on the likelihood, drawn towards the nominal comb where the signal says little.</summary>
    private void RefineTurns(int pilot)
    {
        Span<Complex> heard = scratch.AsSpan(0, repeats), slope = scratch.AsSpan(repeats, repeats);
        var weights = Solver(pilot);
        double power = 0, noiseGain = 0;
        for (var row = 0; row < repeats; row++)
        {
            heard[row] = Dot(weights, covariance.AsSpan(row * repeats, repeats), conjugateFirst: true);
            power += (weights[row] * heard[row]).Real;
            noiseGain += weights[row].Power();
            slope[row] = basis[(pilot * repeats) + row] * new Complex(0, Math.Tau * (row - ((repeats - 1) / 2.0)));
        }

        for (var column = 0; column < columns; column++)
        {
            var share = Dot(solver.AsSpan(column * repeats, repeats), slope, conjugateFirst: false);
            for (var row = 0; row < repeats; row++)
            {
                slope[row] -= share * basis[(column * repeats) + row];
            }
        }

        var tolerance = waveform.OffsetToleranceHz * waveform.Tones / waveform.SampleRateHz;
        var nominal = waveform.CombOffset(pilot);
        var signalPower = power - (NoisePower * noiseGain * waveform.Tones * captureWeight);
        var prior = 4 * NoisePower / (tolerance * tolerance);
        var gradient = Dot(slope, heard, conjugateFirst: true).Real - (prior * (turns[pilot] - nominal));
        var curvature = (Dot(slope, slope, conjugateFirst: true).Real * Math.Max(signalPower, power / 2)) + prior;

        // An empty comb would otherwise wander after the noise.
        var step = signalPower > 0.1 * power ? gradient / curvature : nominal - turns[pilot];
        if (double.IsFinite(step))
        {
            turns[pilot] = Math.Clamp(
                turns[pilot] + Math.Clamp(step, -0.25 / repeats, 0.25 / repeats), nominal - tolerance, nominal + tolerance);
        }
    }

    private void MeasureNoise()
    {
        double total = 0, explained = 0;
        for (var row = 0; row < repeats; row++)
        {
            var line = covariance.AsSpan(row * repeats, repeats);
            total += line[row].Real;
            for (var column = 0; column < columns; column++)
            {
                explained +=
                    (solver[(column * repeats) + row] * Dot(line, basis.AsSpan(column * repeats, repeats), conjugateFirst: false)).Real;
            }
        }

        // Below the floor, float32 rounding is all that is left.
        NoisePower = Math.Max(total - explained, 1e-7 * total) / ((repeats - columns) * waveform.Tones * captureWeight);
    }

    private void BuildSolver()
    {
        for (var column = 0; column < columns; column++)
        {
            // Phases count from the middle of the capture, where an error in the turns shifts nothing.
            var (value, turn) = (ComplexMath.Phasor(-turns[column] * (repeats - 1) / 2), ComplexMath.Phasor(turns[column]));
            for (var row = 0; row < repeats; row++, value *= turn)
            {
                basis[(column * repeats) + row] = value;
            }

            for (var other = 0; other <= column; other++)
            {
                gram[(column * columns) + other] =
                    Dot(basis.AsSpan(column * repeats, repeats), basis.AsSpan(other * repeats, repeats), conjugateFirst: true);
            }
        }

        // The tolerance keeps the combs apart, so this cannot fail.
        Cholesky.Factor(gram, columns);
        var line = scratch.AsSpan(0, columns);
        for (var row = 0; row < repeats; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                line[column] = basis[(column * repeats) + row].Conjugate();
            }

            Cholesky.Solve(gram, line);
            for (var column = 0; column < columns; column++)
            {
                solver[(column * repeats) + row] = line[column];
            }
        }
    }

    private static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, bool conjugateFirst)
    {
        var sum = Complex.Zero;
        for (var i = 0; i < a.Length; i++)
        {
            sum += (conjugateFirst ? a[i].Conjugate() : a[i]) * b[i];
        }

        return sum;
    }
}
