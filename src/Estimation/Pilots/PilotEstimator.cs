using System.Numerics;
using System.Runtime.InteropServices;
using BsController.Model;

namespace BsController.Estimation;

/// <summary>
/// From a capture to each user's effective channel: separates the users, finds their timing, despreads and measures the noise.
/// </summary>
internal sealed class PilotEstimator
{
    private readonly StationSize size;
    private readonly PilotWaveform waveform;
    private readonly CombSeparator separator;
    private readonly DelayTracker[] delays;
    private readonly int toneBlocks;

    // Rows of chains · tones, each chain padded to whole vectors.
    private readonly LaneMatrix repeats;
    private readonly LaneMatrix user;
    private readonly LaneMatrix tones;
    private readonly LaneMatrix derotations;
    private readonly LaneMatrix despreader;
    private readonly LaneMatrix delayBasis;
    private readonly LaneMatrix lags;
    private readonly float[] toneIndices;
    private readonly float[] profile;
    private int timedPilot;

    public PilotEstimator(StationLayout layout)
    {
        (size, waveform) = (layout.Size, layout.Waveform);
        var count = waveform.Tones;
        toneBlocks = ComplexLanes.Blocks(count);
        var padded = toneBlocks * ComplexLanes.Width;
        separator = new(waveform);
        delays = [.. Enumerable.Range(0, size.Pilots).Select(_ => new DelayTracker(count))];
        (repeats, user, tones) = (new(waveform.Repeats, size.Chains * padded), new(1, size.Chains * padded), new(size.Chains, count));
        (derotations, despreader) = (new(size.Pilots, count), new(count, count));
        (delayBasis, lags) = (new(count, DelayTracker.Oversampling * count), new(1, DelayTracker.Oversampling * count));
        toneIndices = [.. Enumerable.Range(0, padded).Select(index => (float)index)];
        profile = new float[lags.Blocks * ComplexLanes.Width];
        for (var tone = 0; tone < count; tone++)
        {
            var amplitude = waveform.ToneAmplitude(tone);
            for (var sample = 0; sample < count; sample++)
            {
                despreader[sample, tone] = ComplexMath.Phasor(-(double)(tone - (count / 2)) * sample / count) / (count * amplitude);
            }

            for (var point = 0; point < delayBasis.Columns; point++)
            {
                delayBasis[tone, point] = ComplexMath.Phasor((double)tone * point / delayBasis.Columns);
            }
        }

        BuildDerotations();
    }

    /// <summary>A user's carrier offset, averaged over the last fifty captures or so.</summary>
    public double OffsetHz(int pilot) => (separator.Turns(pilot) - waveform.CombOffset(pilot)) * waveform.SampleRateHz / waveform.Tones;

    /// <summary>How late a user's pilot arrives, modulo its block.</summary>
    public double DelaySamples(int pilot) => delays[pilot].DelaySamples;

    /// <param name="pilotAmplitudes">What each user sends, in √mW.</param>
    /// <param name="receiveGains">Each chain's calibrated gain.</param>
    public void Estimate(
        Capture capture,
        AnalogState state,
        ReadOnlySpan<double> pilotAmplitudes,
        ReadOnlySpan<Complex> receiveGains,
        ChannelEstimate estimate)
    {
        state.GetChainLoads(estimate.ChainLoads);
        if (!Load(capture, receiveGains))
        {
            // Samples that are not finite would poison every running mean.
            estimate.Channel.Clear();
            return;
        }

        if (separator.Update(repeats))
        {
            BuildDerotations();
        }

        timedPilot = (timedPilot + 1) % size.Pilots;
        for (var pilot = 0; pilot < size.Pilots; pilot++)
        {
            var toneNoise = separator.NoisePower * NoiseGain(pilot);
            Despread(pilot);

            // With a tone to a subband no tones are added up. Timing is then only reported, and users take turns at it, on one chain.
            var addsTones = waveform.Tones > size.Subbands;
            if (addsTones || pilot == timedPilot)
            {
                RemoveDelay(pilot, capture.FirstSample, toneNoise, addsTones ? size.Chains : 1);
            }

            Average(pilot, 1 / pilotAmplitudes[pilot], estimate.Channel);
            estimate.ErrorPower[pilot] =
                (float)(toneNoise * size.Subbands / waveform.Tones / (pilotAmplitudes[pilot] * pilotAmplitudes[pilot]));
        }
    }

    private bool Load(Capture capture, ReadOnlySpan<Complex> receiveGains)
    {
        var (count, width, energy) = (waveform.Tones, ComplexLanes.Width, Vector<float>.Zero);
        for (var chain = 0; chain < size.Chains; chain++)
        {
            var correction = ComplexLanes.All(receiveGains[chain].Conjugate() * (1 / receiveGains[chain].Power()));
            Span<float> real = capture.Real(chain), imaginary = capture.Imaginary(chain);
            for (var repeat = 0; repeat < waveform.Repeats; repeat++)
            {
                var row = repeats.Row(repeat).Slice(chain * toneBlocks, toneBlocks);
                for (var block = 0; block < row.Length; block++)
                {
                    var (start, length) = ((repeat * count) + (block * width), Math.Min(width, count - (block * width)));
                    row[block] = new ComplexLanes(Padded(real.Slice(start, length)), Padded(imaginary.Slice(start, length))) * correction;
                    energy += row[block].Power;
                }
            }
        }

        return float.IsFinite(Vector.Sum(energy));
    }

    private static Vector<float> Padded(ReadOnlySpan<float> values)
    {
        if (values.Length == Vector<float>.Count)
        {
            return new(values);
        }

        var padded = Vector<float>.Zero;
        values.CopyTo(MemoryMarshal.Cast<Vector<float>, float>(new Span<Vector<float>>(ref padded)));
        return padded;
    }

    /// <summary>Leaves the user's channel on each chain and tone in <see cref="tones"/>.</summary>
    private void Despread(int pilot)
    {
        var mixed = user.Row(0);
        LaneAlgebra.Combine(separator.Solver(pilot), repeats, mixed);
        var derotation = derotations.Row(pilot);
        for (var chain = 0; chain < size.Chains; chain++)
        {
            var block = mixed.Slice(chain * toneBlocks, toneBlocks);
            for (var i = 0; i < block.Length; i++)
            {
                block[i] *= derotation[i];
            }

            LaneAlgebra.Combine(block, despreader, tones.Row(chain));
        }
    }

    private void RemoveDelay(int pilot, long firstSample, double toneNoise, int chainsToUse)
    {
        var predicted = delays[pilot].Predict(firstSample);
        Advance(predicted);
        var sums = MemoryMarshal.Cast<float, Vector<float>>(profile.AsSpan());
        var lagged = lags.Row(0);
        var scale = (float)(size.Chains / Math.Max(toneNoise * waveform.Tones, 1e-30));
        sums.Clear();
        for (var chain = 0; chain < chainsToUse; chain++)
        {
            LaneAlgebra.Combine(tones.Row(chain), delayBasis, lagged);
            for (var i = 0; i < sums.Length; i++)
            {
                sums[i] += lagged[i].Power * scale;
            }
        }

        Advance(delays[pilot].Update(profile) - predicted);
    }

    /// <summary>Undoes a delay, turning the tones about the middle of the band so that a small error costs no phase.</summary>
    private void Advance(double delaySamples)
    {
        var indices = MemoryMarshal.Cast<float, Vector<float>>(toneIndices.AsSpan());
        var (middle, radiansPerTone) = (new Vector<float>((waveform.Tones - 1) / 2f), (float)(Math.Tau * delaySamples / waveform.Tones));
        for (var block = 0; block < toneBlocks; block++)
        {
            var turn = ComplexLanes.Phasor((indices[block] - middle) * radiansPerTone);
            for (var chain = 0; chain < size.Chains; chain++)
            {
                tones.Row(chain)[block] *= turn;
            }
        }
    }

    private void Average(int pilot, double scale, SubbandMatrix channel)
    {
        var tonesPerSubband = waveform.Tones / size.Subbands;
        for (var chain = 0; chain < size.Chains; chain++)
        {
            if (tonesPerSubband == 1)
            {
                var row = tones.Row(chain);
                for (var block = 0; block < row.Length; block++)
                {
                    channel.Block(block)[(pilot * size.Chains) + chain] = row[block] * (float)scale;
                }

                continue;
            }

            for (var subband = 0; subband < size.Subbands; subband++)
            {
                var sum = Complex.Zero;
                for (var tone = subband * tonesPerSubband; tone < (subband + 1) * tonesPerSubband; tone++)
                {
                    sum += tones[chain, tone];
                }

                channel[pilot, chain, subband] = sum * (scale / tonesPerSubband);
            }
        }
    }

    private double NoiseGain(int pilot)
    {
        double gain = 0;
        foreach (var weight in separator.Solver(pilot))
        {
            gain += weight.Power();
        }

        return gain;
    }

    private void BuildDerotations()
    {
        var indices = MemoryMarshal.Cast<float, Vector<float>>(toneIndices.AsSpan());
        var middle = new Vector<float>((waveform.Tones - 1) / 2f);
        for (var pilot = 0; pilot < size.Pilots; pilot++)
        {
            var row = derotations.Row(pilot);
            for (var block = 0; block < row.Length; block++)
            {
                row[block] = ComplexLanes.Phasor((indices[block] - middle) * (float)(-Math.Tau * separator.Turns(pilot) / waveform.Tones));
            }
        }
    }
}
