namespace BsController.Simulation;

/// <summary>Time that moves only when told to, so that a run gives the same result on any machine load.</summary>
internal sealed class VirtualClock : TimeProvider
{
    private long nanoseconds;

    public override long TimestampFrequency => 1_000_000_000;

    public override long GetTimestamp() => nanoseconds;

    public override DateTimeOffset GetUtcNow() => DateTimeOffset.UnixEpoch + GetElapsedTime(0);

    public void Advance(double seconds) => nanoseconds += (long)Math.Round(seconds * TimestampFrequency);
}
