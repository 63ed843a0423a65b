using System.Numerics;

namespace BsController.Model;

/// <summary>
/// Solves small Hermitian positive-definite systems in place, in row-major spans. It stands in for MathNet where a loop must not allocate.
/// </summary>
internal static class Cholesky
{
    /// <summary>Overwrites the lower triangle of A with L, where A = L·L^H. False when A is not positive definite.</summary>
    public static bool Factor(Span<Complex> matrix, int order)
    {
        for (var row = 0; row < order; row++)
        {
            var below = matrix.Slice(row * order, order);
            for (var column = 0; column <= row; column++)
            {
                var above = matrix.Slice(column * order, order);
                var sum = below[column];
                for (var i = 0; i < column; i++)
                {
                    sum -= below[i] * above[i].Conjugate();
                }

                if (column == row && !(sum.Real > 0 && double.IsFinite(sum.Real)))
                {
                    return false;
                }

                below[column] = column == row ? Math.Sqrt(sum.Real) : sum * (1 / above[column].Real);
            }
        }

        return true;
    }

    /// <summary>Overwrites b with A^-1·b.</summary>
    public static void Solve(ReadOnlySpan<Complex> factor, Span<Complex> vector)
    {
        Whiten(factor, vector);
        var order = vector.Length;
        for (var row = order - 1; row >= 0; row--)
        {
            var sum = vector[row];
            for (var i = row + 1; i < order; i++)
            {
                sum -= factor[(i * order) + row].Conjugate() * vector[i];
            }

            vector[row] = sum * (1 / factor[(row * order) + row].Real);
        }
    }

    /// <summary>Writes A^-1, given the factor of A.</summary>
    public static void Invert(ReadOnlySpan<Complex> factor, Span<Complex> inverse, int order)
    {
        for (var row = 0; row < order; row++)
        {
            // A row of a Hermitian matrix is the conjugate of its column.
            var line = inverse.Slice(row * order, order);
            line.Clear();
            line[row] = 1;
            Solve(factor, line);
            foreach (ref var entry in line)
            {
                entry = entry.Conjugate();
            }
        }
    }

    /// <summary>Overwrites b with L^-1·b.</summary>
    private static void Whiten(ReadOnlySpan<Complex> factor, Span<Complex> vector)
    {
        var order = vector.Length;
        for (var row = 0; row < order; row++)
        {
            var sum = vector[row];
            for (var i = 0; i < row; i++)
            {
                sum -= factor[(row * order) + i] * vector[i];
            }

            vector[row] = sum * (1 / factor[(row * order) + row].Real);
        }
    }
}
