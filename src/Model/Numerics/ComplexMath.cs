using System.Numerics;
using System.Runtime.CompilerServices;

namespace BsController.Model;

internal static class ComplexMath
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(this Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Conjugate(this Complex value) => new(value.Real, -value.Imaginary);

    /// <summary>e^(j2π·turns).</summary>
    public static Complex Phasor(double turns)
    {
        var (sin, cos) = Math.SinCos(Math.Tau * turns);
        return new(cos, sin);
    }
}
