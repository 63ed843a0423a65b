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
        for (nint column = 0; column < order; column++)
        {
            ref var pivotRow = ref At(ref first, column * columns);
            At(ref result, column * (order + 1)) = ComplexLanes.Real(loading + Norm(ref pivotRow, columns));
            var row = column + 1;
            for (; row + 3 <= order; row += 3)
            {
                ref var target = ref At(ref result, (row * order) + column);
                DotThree(ref At(ref first, row * columns), columns, ref pivotRow, columns, out var a, out var b, out var c);
                target = a;
                At(ref target, order) = b;
                At(ref target, 2 * order) = c;
            }

            for (; row < order; row++)
            {
                At(ref result, (row * order) + column) = Dot(ref At(ref first, row * columns), ref pivotRow, columns);
            }
        }
    }

    /// <summary>Overwrites the lower triangle of A with L, where A = L·L^H, but with the reciprocals of L's diagonal.</summary>
    public static void Factor(Span<ComplexLanes> matrix, int order)
    {
        ref var first = ref MemoryMarshal.GetReference(matrix[..(order * order)]);
        for (nint column = 0; column < order; column++)
        {
            ref var pivotRow = ref At(ref first, column * order);
            var diagonal = At(ref pivotRow, column).Re;
            var reciprocal = Vector<float>.One
                / Vector.SquareRoot(Vector.MaxNative(diagonal - Norm(ref pivotRow, column), diagonal * LeastPivotShare));
            At(ref pivotRow, column) = ComplexLanes.Real(reciprocal);
            var row = column + 1;
            for (; row + 3 <= order; row += 3)
            {
                ref var target = ref At(ref first, (row * order) + column);
                DotThree(ref At(ref first, row * order), order, ref pivotRow, column, out var a, out var b, out var c);
                target = (target - a) * reciprocal;
                At(ref target, order) = (At(ref target, order) - b) * reciprocal;
                At(ref target, 2 * order) = (At(ref target, 2 * order) - c) * reciprocal;
            }

            for (; row < order; row++)
            {
                ref var target = ref At(ref first, (row * order) + column);
                target = (target - Dot(ref At(ref first, row * order), ref pivotRow, column)) * reciprocal;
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
    private static Vector<float> Norm(ref ComplexLanes row, nint length)
    {
        Vector<float> real = default, imaginary = default;
        for (nint i = 0; i < length; i++)
        {
            var value = At(ref row, i);
            real = Vector.MultiplyAddEstimate(value.Re, value.Re, real);
            imaginary = Vector.MultiplyAddEstimate(value.Im, value.Im, imaginary);
        }

        return real + imaginary;
    }

    /// <summary>Σ row·conj(other).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes Dot(ref ComplexLanes row, ref ComplexLanes other, nint length)
    {
        ComplexLanes sum = default;
        for (nint i = 0; i < length; i++)
        {
            sum += default(ComplexLanes).PlusConjugate(At(ref row, i), At(ref other, i));
        }

        return sum;
    }

    /// <summary>The same for three rows at once, whose independent sums hide the latency of the multiply-add.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void DotThree(
        ref ComplexLanes row, nint stride, ref ComplexLanes other, nint length, out ComplexLanes a, out ComplexLanes b, out ComplexLanes c)
    {
        ref var second = ref At(ref row, stride);
        ref var third = ref At(ref second, stride);
        a = b = c = default;
        for (nint i = 0; i < length; i++)
        {
            var value = At(ref other, i);
            a = a.PlusConjugate(At(ref row, i), value);
            b = b.PlusConjugate(At(ref second, i), value);
            c = c.PlusConjugate(At(ref third, i), value);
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
