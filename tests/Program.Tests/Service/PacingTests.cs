using BsController.Controller;
using BsController.Engine;
using BsController.Simulation;
using Grpc.Core;

namespace BsController.Tests;

public sealed class PacingTests
{
    private const double Period = 1e-3;
    private readonly VirtualClock clock = new();
    private readonly LoopMeter meter;
    private readonly SlotPacer pacer;
    private TimeSpan paused;

    public PacingTests()
    {
        pacer = new(clock, meter = new(clock));
        pacer.Restart(paused);
    }

    [Fact]
    public void Jitter_does_not_move_the_grid()
    {
        for (var slot = 0; slot < 1000; slot++)
        {
            RunSlot(lateMs: 0.1 * (slot % 7), computeMs: 0.2);
        }

        Assert.Equal((1_000_000_000, 0), (pacer.DueAt, meter.Missed));
    }

    [Theory]
    [InlineData(3.5, 0.1, 0, 0, 0, nameof(MissCause.WokeLate), 3)]
    [InlineData(0.9, 0.2, 0, 0, 0, nameof(MissCause.WokeLate), 1)]
    [InlineData(0, 2.4, 0.1, 0.1, 0, nameof(MissCause.Compute), 2)]
    [InlineData(0, 0.1, 1.2, 0.1, 0, nameof(MissCause.Bus), 1)]
    [InlineData(0, 0.1, 0.1, 4.1, 0, nameof(MissCause.CaptureLate), 4)]
    [InlineData(2.2, 0.1, 0, 0, 2, nameof(MissCause.GarbageCollection), 2)]
    [InlineData(0, 1.5, 0, 0, 1.4, nameof(MissCause.GarbageCollection), 1)]
    public void Missed_periods_are_skipped_and_counted_under_their_cause(
        double lateMs, double computeMs, double busMs, double radioMs, double collectorMs, string cause, int missed)
    {
        paused = TimeSpan.FromMilliseconds(collectorMs);
        RunSlot(lateMs, computeMs, busMs, radioMs);
        RunSlot(0, 0.05);
        RunSlot(0, 0.05);

        Assert.Equal((missed, missed), (meter.Missed, pacer.Misses(Enum.Parse<MissCause>(cause))));
        Assert.Equal(0, pacer.DueAt % 1_000_000);
    }

    [Fact]
    public void A_lease_expires_unless_it_is_renewed()
    {
        var desk = new LeaseDesk(clock);
        var id = desk.Acquire("ada", 10, null).Id;
        clock.Advance(9);
        Assert.Equal(id, desk.Acquire("ada", 10, id).Id);

        clock.Advance(9.9);
        Assert.Throws<RpcException>(() => desk.Check("another"));
        clock.Advance(0.2);
        Assert.Null(desk.Current);
        Assert.NotEqual(id, desk.Acquire("grace", 0, null).Id);
        Assert.Throws<RpcException>(() => desk.Check(id));
    }

    private void RunSlot(double lateMs, double computeMs, double busMs = 0, double radioMs = 0)
    {
        clock.Advance((Math.Max(pacer.DueAt - clock.GetTimestamp(), 0) * 1e-9) + (lateMs * 1e-3));
        pacer.BeginSlot(Period, paused);
        clock.Advance((computeMs + busMs + radioMs) * 1e-3);
        pacer.EndSlot(Period, paused, new(busMs * 1e-3, radioMs * 1e-3));
    }
}
