using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BsController.Model;

/// <summary>Vector and matrix products along SIMD lanes.</summary>
internal static class LaneAlgebra
{
    /// <summary>sum += factor·row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<ComplexLanes> sum, ReadOnlySpan<ComplexLanes> row, Complex factor)
    {
        var scale = ComplexLanes.All(factor);
        row = row[..sum.Length];
        for (var i = 0; i < sum.Length; i++)
        {
            sum[i] = sum[i].Plus(row[i], scale);
        }
    }

    /// <summary>Σ a·conj(b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Correlate(ReadOnlySpan<ComplexLanes> a, ReadOnlySpan<ComplexLanes> b)
    {
        ComplexLanes sum = default;
        b = b[..a.Length];
        for (var i = 0; i < a.Length; i++)
        {
            sum = sum.PlusConjugate(a[i], b[i]);
        }

        return sum.Sum();
    }

    /// <summary>product = Σ_i factors[i]·(row i of the matrix).</summary>
    public static void Combine(ReadOnlySpan<Complex> factors, LaneMatrix matrix, Span<ComplexLanes> product)
    {
        product.Clear();
        for (var row = 0; row < factors.Length; row++)
        {
            AddScaled(product, matrix.Row(row), factors[row]);
        }
    }

    /// <summary>The same with the factors along lanes: a row vector times the matrix.</summary>
    public static void Combine(ReadOnlySpan<ComplexLanes> factors, LaneMatrix matrix, Span<ComplexLanes> product)
    {
        var (width, blocks) = (ComplexLanes.Width, matrix.Blocks);
        var scalars = MemoryMarshal.Cast<ComplexLanes, float>(factors);
        var all = matrix.All;
        product.Clear();
        for (var row = 0; row < matrix.Rows; row++)
        {
            var at = row + (row / width * width);
            var scale = new ComplexLanes(new(scalars[at]), new(scalars[at + width]));
            var line = all.Slice(row * blocks, product.Length);
            for (var i = 0; i < product.Length; i++)
            {
                product[i] = product[i].Plus(line[i], scale);
            }
        }
    }
}
