namespace BsController.HardwareAbstraction;

/// <summary>What the link thread knows, for any thread to read. Each value stands alone.</summary>
internal sealed class LinkStatus(Fault troubleAtStart)
{
    /// <summary>Why no capture can be had just now.</summary>
    public Fault? Trouble { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); } = troubleAtStart;

    public bool IsAnswering { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public bool IsStreaming { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    /// <summary><see cref="DelaySeconds"/> rests on enough probes.</summary>
    public bool IsMeasured { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    /// <summary>The wait for a proven capture beyond its own length, plus <see cref="DrainSeconds"/>.</summary>
    public double DelaySeconds { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public double DrainSeconds { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public int Restarts { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public long Gaps { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public long StaleCaptures { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    public Fault[] ChannelWarnings { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); } = [];
}
