using System.Numerics;
using System.Runtime.CompilerServices;

namespace BsController.Model;

internal static class FastLog
{
    /// <summary>
    /// log2 of positive numbers, within 0.002 and exact at powers of two: enough to rank candidates, at a tenth of the cost.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Base2(Vector<float> value)
    {
        var bits = Vector.AsVectorInt32(value);
        var exponent = Vector.ConvertToSingle((bits >> 23) - new Vector<int>(127));
        var fraction = Vector.AsVectorSingle((bits & new Vector<int>(0x007FFFFF)) | new Vector<int>(0x3F800000)) - Vector<float>.One;
        var slope = Vector.MultiplyAddEstimate(
            Vector.MultiplyAddEstimate(fraction, new(0.15639f), new(-0.57725f)), fraction, new(1.42086f));
        return Vector.MultiplyAddEstimate(slope, fraction, exponent);
    }
}
