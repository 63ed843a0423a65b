using System.Numerics;
using System.Runtime.CompilerServices;

namespace BsController.Model;

/// <summary>One float32 complex number per SIMD lane, so that a kernel reads like scalar maths and solves a problem per lane.</summary>
internal readonly struct ComplexLanes(Vector<float> re, Vector<float> im)
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public readonly Vector<float> Re = re;
    public readonly Vector<float> Im = im;

    public static int Width => Vector<float>.Count;

    public Vector<float> Power
    {
        [MethodImpl(Inline)]
        get => Vector.MultiplyAddEstimate(Re, Re, Im * Im);
    }

    public ComplexLanes Conjugate
    {
        [MethodImpl(Inline)]
        get => new(Re, -Im);
    }

    /// <summary>How many vectors hold <paramref name="count"/> numbers.</summary>
    public static int Blocks(int count) => (count + Width - 1) / Width;

    [MethodImpl(Inline)]
    public static ComplexLanes All(Complex value) => new(new((float)value.Real), new((float)value.Imaginary));

    [MethodImpl(Inline)]
    public static ComplexLanes Real(Vector<float> value) => new(value, Vector<float>.Zero);

    [MethodImpl(Inline)]
    public static ComplexLanes Phasor(Vector<float> radians)
    {
        var (sin, cos) = Vector.SinCos(radians);
        return new(cos, sin);
    }

    [MethodImpl(Inline)]
    public static ComplexLanes Select(Vector<int> mask, ComplexLanes ifSet, ComplexLanes ifClear) =>
        new(Vector.ConditionalSelect(mask, ifSet.Re, ifClear.Re), Vector.ConditionalSelect(mask, ifSet.Im, ifClear.Im));

    [MethodImpl(Inline)]
    public static ComplexLanes operator +(ComplexLanes a, ComplexLanes b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Inline)]
    public static ComplexLanes operator -(ComplexLanes a, ComplexLanes b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(Inline)]
    public static ComplexLanes operator *(ComplexLanes a, Vector<float> scale) => new(a.Re * scale, a.Im * scale);

    [MethodImpl(Inline)]
    public static ComplexLanes operator *(ComplexLanes a, float scale) => new(a.Re * scale, a.Im * scale);

    [MethodImpl(Inline)]
    public static ComplexLanes operator *(ComplexLanes a, ComplexLanes b) =>
        new(Add(-(a.Im * b.Im), a.Re, b.Re), Add(a.Im * b.Re, a.Re, b.Im));

    /// <summary>This + a·b.</summary>
    [MethodImpl(Inline)]
    public ComplexLanes Plus(ComplexLanes a, ComplexLanes b) =>
        new(Subtract(Add(Re, a.Re, b.Re), a.Im, b.Im), Add(Add(Im, a.Re, b.Im), a.Im, b.Re));

    /// <summary>This + a·conj(b).</summary>
    [MethodImpl(Inline)]
    public ComplexLanes PlusConjugate(ComplexLanes a, ComplexLanes b) =>
        new(Add(Add(Re, a.Re, b.Re), a.Im, b.Im), Subtract(Add(Im, a.Im, b.Re), a.Re, b.Im));

    /// <summary>This − a·b.</summary>
    [MethodImpl(Inline)]
    public ComplexLanes Minus(ComplexLanes a, ComplexLanes b) =>
        new(Add(Subtract(Re, a.Re, b.Re), a.Im, b.Im), Subtract(Subtract(Im, a.Re, b.Im), a.Im, b.Re));

    /// <summary>This − a·conj(b).</summary>
    [MethodImpl(Inline)]
    public ComplexLanes MinusConjugate(ComplexLanes a, ComplexLanes b) =>
        new(Subtract(Subtract(Re, a.Re, b.Re), a.Im, b.Im), Add(Subtract(Im, a.Im, b.Re), a.Re, b.Im));

    [MethodImpl(Inline)]
    public Complex Sum() => new(Vector.Sum(Re), Vector.Sum(Im));

    [MethodImpl(Inline)]
    private static Vector<float> Add(Vector<float> sum, Vector<float> a, Vector<float> b) => Vector.MultiplyAddEstimate(a, b, sum);

    [MethodImpl(Inline)]
    private static Vector<float> Subtract(Vector<float> sum, Vector<float> a, Vector<float> b) => Vector.MultiplyAddEstimate(-a, b, sum);
}
