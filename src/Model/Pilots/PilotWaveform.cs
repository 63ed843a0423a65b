using System.Numerics;

namespace BsController.Model;

/// <summary>
/// The uplink pilots. Each user repeats a Zadoff-Chu block without pause, shifted onto a frequency comb of its own.
/// Combs stay orthogonal under any timing offset, and none lies on DC.
/// </summary>
internal sealed record PilotWaveform(int Pilots, int Tones, int Repeats, double SampleRateHz)
{
    private const int LeastTones = 8;
    private const int LeastRepeats = 8;

    /// <summary>The pilots' common period and the length of a capture.</summary>
    public int Samples => Tones * Repeats;

    public double DurationSeconds => Samples / SampleRateHz;

    /// <summary>The largest carrier offset at which a user's comb stays clear of its neighbours and of DC.</summary>
    public double OffsetToleranceHz => 0.35 / Pilots * SampleRateHz / Tones;

    /// <summary>The shortest waveform for a station, unless a longer one is asked for.</summary>
    public static PilotWaveform For(StationSize size, double sampleRateHz, int? tones = null, int? repeats = null) =>
        new(size.Pilots, tones ?? RoundUp(LeastTones, size.Subbands), repeats ?? RoundUp(LeastRepeats, 2 * size.Pilots), sampleRateHz);

    /// <summary>How far a pilot's comb is shifted, as a share of the tone spacing.</summary>
    public double CombOffset(int pilot) => (pilot + 0.5) / Pilots;

    /// <summary>A tone's frequency in cycles per sample. Tones rise from the lower band edge, and subbands share them out evenly.</summary>
    public double ToneFrequency(int pilot, int tone) => (tone - (Tones / 2) + CombOffset(pilot)) / Tones;

    /// <summary>Sample <paramref name="index"/> of a user's endless pilot, at unit power.</summary>
    public Complex Sample(int pilot, long index)
    {
        var at = (int)(index % Samples);
        return Chirp(at % Tones) * ComplexMath.Phasor(CombOffset(pilot) * at / Tones);
    }

    /// <summary>The complex amplitude of a tone, the same for every pilot. The tones add up to <see cref="Sample"/>.</summary>
    public Complex ToneAmplitude(int tone)
    {
        var sum = Complex.Zero;
        for (var at = 0; at < Tones; at++)
        {
            sum += Chirp(at) * ComplexMath.Phasor(-(double)(tone - (Tones / 2)) * at / Tones);
        }

        return sum / Tones;
    }

    /// <summary>The Zadoff-Chu sequence of root 1.</summary>
    private Complex Chirp(int at) => ComplexMath.Phasor(-0.5 * at * (at + (Tones % 2)) / Tones);

    private static int RoundUp(int least, int step) => (least + step - 1) / step * step;
}
