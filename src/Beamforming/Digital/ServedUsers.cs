using System.Numerics;
using BsController.Estimation;
using BsController.Model;

namespace BsController.Beamforming;

/// <summary>
/// A slot's problem in the units that make it plain: only the users with a priority, unit noise, unit transmit power, and chains
/// scaled by their antenna counts so that ‖beams‖² is the radiated power. Channel and beams are both users × chains.
/// </summary>
internal sealed class ServedUsers(StationSize size)
{
    private readonly int[] pilots = new int[size.Pilots];
    private readonly float[] channelScales = new float[size.Chains];
    private readonly float[] weightScales = new float[size.Chains];

    public int Count { get; private set; }

    public int Pilot(int user) => pilots[user];

    public void Select(Goal goal, ChannelEstimate estimate, ReadOnlySpan<float> priorities)
    {
        Count = 0;
        for (var pilot = 0; pilot < size.Pilots; pilot++)
        {
            if (priorities[pilot] > 0)
            {
                pilots[Count++] = pilot;
            }
        }

        for (var chain = 0; chain < size.Chains; chain++)
        {
            // A chain with no antenna hears nothing and gets nothing.
            var load = estimate.ChainLoads[chain];
            weightScales[chain] = load > 0 ? MathF.Sqrt((float)goal.TransmitPowerMw / load) : 0;
            channelScales[chain] = weightScales[chain] / MathF.Sqrt((float)goal.UserNoiseMw);
        }
    }

    public void Load(ReadOnlySpan<ComplexLanes> estimate, Span<ComplexLanes> channel)
    {
        var scales = channelScales;
        for (var user = 0; user < Count; user++)
        {
            var from = estimate.Slice(pilots[user] * scales.Length, scales.Length);
            var to = channel.Slice(user * scales.Length, scales.Length);
            for (var chain = 0; chain < scales.Length; chain++)
            {
                to[chain] = from[chain] * scales[chain];
            }
        }
    }

    /// <summary>
    /// Writes the weights at full power. A user hears channel·conj(beam). A subband whose beams are zero or not finite stays silent.
    /// </summary>
    public void Store(ReadOnlySpan<ComplexLanes> beams, Span<ComplexLanes> weights)
    {
        var (scales, stride) = (weightScales, size.Pilots);
        var power = Power(beams);
        var gain = Vector<float>.One / Vector.SquareRoot(power);
        var isUsable = Vector.IsFinite(gain + power);
        if (Count < stride)
        {
            weights.Clear();
        }

        for (var user = 0; user < Count; user++)
        {
            var beam = beams.Slice(user * scales.Length, scales.Length);
            for (int chain = 0, at = pilots[user]; chain < scales.Length; chain++, at += stride)
            {
                var scale = gain * scales[chain];
                weights[at] = new((beam[chain].Re * scale) & isUsable, (beam[chain].Im * -scale) & isUsable);
            }
        }
    }

    public static Vector<float> Power(ReadOnlySpan<ComplexLanes> values)
    {
        Vector<float> real = default, imaginary = default;
        foreach (var value in values)
        {
            real = Vector.MultiplyAddEstimate(value.Re, value.Re, real);
            imaginary = Vector.MultiplyAddEstimate(value.Im, value.Im, imaginary);
        }

        return real + imaginary;
    }
}
