using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BsController.Model;

/// <summary>
/// Hermitian positive-definite systems, one per SIMD lane, in row-major spans. Sizes are checked once per call, and the
/// inner loops then run unchecked.
/// </summary>
internal static class LaneCholesky
{
    // A pivot that rounding has eaten is lifted to this share of its diagonal entry, which keeps the solution finite.
    private const float LeastPivotShare = 1e-7f;

    /// <summary>Writes the lower triangle of A·A^H + loading·I, for A of <paramref name="order"/> rows.</summary>
    public static void Gram(ReadOnlySpan<ComplexLanes> rows, int order, Vector<float> loading, Span<ComplexLanes> gram)
    {
        nint columns = rows.Length / order;
        ref var first = ref MemoryMarshal.GetReference(rows);
        ref var result = ref MemoryMarshal.GetReference(gram[..(order * order)]);
        for (nint row = 0; row < order; row++)
        {
            ref var line = ref At(ref first, row * columns);
            nint other = 0;
            for (; other < row; other += 2)
            {
                // Two sums at a time hide the latency of the multiply-add.
                ref var upper = ref At(ref first, other * columns);
                ref var lower = ref At(ref upper, columns);
                ComplexLanes a = default, b = default;
                for (nint i = 0; i < columns; i++)
                {
                    var value = At(ref line, i);
                    a = a.PlusConjugate(value, At(ref upper, i));
                    b = b.PlusConjugate(value, At(ref lower, i));
                }

                At(ref result, (row * order) + other) = a;
                At(ref result, (row * order) + other + 1) = b;
            }

            var diagonal = other > row ? At(ref result, (row * order) + row).Re : Vector<float>.Zero;
            for (nint i = 0; i < columns && other == row; i++)
            {
                diagonal += At(ref line, i).Power;
            }

            At(ref result, (row * order) + row) = ComplexLanes.Real(diagonal + loading);
        }
    }

    /// <summary>Overwrites the lower triangle of A with L, where A = L·L^H, but with the reciprocals of L's diagonal.</summary>
    public static void Factor(Span<ComplexLanes> matrix, int order)
    {
        ref var first = ref MemoryMarshal.GetReference(matrix[..(order * order)]);
        for (nint column = 0; column < order; column++)
        {
            ref var pivotRow = ref At(ref first, column * order);
            var pivot = At(ref pivotRow, column).Re;
            var least = pivot * LeastPivotShare;
            for (nint i = 0; i < column; i++)
            {
                pivot -= At(ref pivotRow, i).Power;
            }

            var reciprocal = Vector<float>.One / Vector.SquareRoot(Vector.MaxNative(pivot, least));
            At(ref pivotRow, column) = ComplexLanes.Real(reciprocal);
            for (var row = column + 1; row < order; row++)
            {
                ref var line = ref At(ref first, row * order);
                var sum = At(ref line, column);
                for (nint i = 0; i < column; i++)
                {
                    sum = sum.MinusConjugate(At(ref line, i), At(ref pivotRow, i));
                }

                At(ref line, column) = sum * reciprocal;
            }
        }
    }

    /// <summary>Overwrites B, of <paramref name="order"/> rows, with A^-1·B.</summary>
    public static void Solve(ReadOnlySpan<ComplexLanes> factor, int order, Span<ComplexLanes> sides)
    {
        nint columns = sides.Length / order, column = 0;
        ref var lower = ref MemoryMarshal.GetReference(factor[..(order * order)]);
        ref var first = ref MemoryMarshal.GetReference(sides);
        for (; column + 4 <= columns; column += 4)
        {
            SolveFour(ref lower, order, ref At(ref first, column), columns);
        }

        for (; column < columns; column++)
        {
            SolveOne(ref lower, order, ref At(ref first, column), columns);
        }
    }

    private static void SolveOne(ref ComplexLanes lower, nint order, ref ComplexLanes side, nint stride)
    {
        for (nint row = 0; row < order; row++)
        {
            var sum = At(ref side, row * stride);
            for (nint i = 0; i < row; i++)
            {
                sum = sum.Minus(At(ref side, i * stride), At(ref lower, (row * order) + i));
            }

            At(ref side, row * stride) = sum * At(ref lower, (row * order) + row).Re;
        }

        for (var row = order - 1; row >= 0; row--)
        {
            var sum = At(ref side, row * stride);
            for (var i = order - 1; i > row; i--)
            {
                sum = sum.MinusConjugate(At(ref side, i * stride), At(ref lower, (i * order) + row));
            }

            At(ref side, row * stride) = sum * At(ref lower, (row * order) + row).Re;
        }
    }

    /// <summary>The same for four neighbouring columns, which stay in registers.</summary>
    private static void SolveFour(ref ComplexLanes lower, nint order, ref ComplexLanes side, nint stride)
    {
        for (nint row = 0; row < order; row++)
        {
            ref var line = ref At(ref side, row * stride);
            var (a, b, c, d) = (line, At(ref line, 1), At(ref line, 2), At(ref line, 3));
            for (nint i = 0; i < row; i++)
            {
                var entry = At(ref lower, (row * order) + i);
                ref var known = ref At(ref side, i * stride);
                a = a.Minus(entry, known);
                b = b.Minus(entry, At(ref known, 1));
                c = c.Minus(entry, At(ref known, 2));
                d = d.Minus(entry, At(ref known, 3));
            }

            Store(ref line, a, b, c, d, At(ref lower, (row * order) + row).Re);
        }

        for (var row = order - 1; row >= 0; row--)
        {
            ref var line = ref At(ref side, row * stride);
            var (a, b, c, d) = (line, At(ref line, 1), At(ref line, 2), At(ref line, 3));
            for (var i = order - 1; i > row; i--)
            {
                var entry = At(ref lower, (i * order) + row).Conjugate;
                ref var known = ref At(ref side, i * stride);
                a = a.Minus(entry, known);
                b = b.Minus(entry, At(ref known, 1));
                c = c.Minus(entry, At(ref known, 2));
                d = d.Minus(entry, At(ref known, 3));
            }

            Store(ref line, a, b, c, d, At(ref lower, (row * order) + row).Re);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(ref ComplexLanes line, ComplexLanes a, ComplexLanes b, ComplexLanes c, ComplexLanes d, Vector<float> scale)
    {
        line = a * scale;
        At(ref line, 1) = b * scale;
        At(ref line, 2) = c * scale;
        At(ref line, 3) = d * scale;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref ComplexLanes At(ref ComplexLanes first, nint index) => ref Unsafe.Add(ref first, index);
}
