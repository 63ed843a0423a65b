using BsController.HardwareAbstraction;

namespace BsController.Engine;

/// <summary>
/// Trips the engine when a loop stalls. It needs a thread of its own, which calls <see cref="Check"/> several times per timeout.
/// </summary>
internal sealed class Watchdog(ControlEngine engine, TimeProvider time)
{
    private const string Remedy =
        "Look for a hung device or a starved CPU, raise control.watchdogMs if the step is merely slow, then reset the fault.";
    private static readonly Fault SlotStalled = new("slot-stalled", "The slot loop stopped making progress.", Remedy, FaultSeverity.Fatal);
    private static readonly Fault FrameStalled = new(
        "frame-stalled", "The frame loop stopped making progress.", Remedy, FaultSeverity.Fatal);
    private static readonly Fault SuperFrameStalled = new(
        "super-frame-stalled", "The super-frame loop stopped making progress.", Remedy, FaultSeverity.Fatal);
    private Progress slot = new(0, time.GetTimestamp());
    private Progress planner = new(0, time.GetTimestamp());
    private (double, double, double) lastPeriods;
    private bool hasTripped;

    /// <summary>Returns the stall, if there is one.</summary>
    public Fault? Check()
    {
        var settings = engine.Settings;
        var graceSeconds = settings.Control.WatchdogMs / 1000.0;
        var now = time.GetTimestamp();

        // A wait under a long period must not be judged by a new, short one.
        var periods = (settings.Schedule.SlotSeconds, settings.Schedule.FrameSeconds, settings.Schedule.SuperFrameSeconds);
        if (periods != lastPeriods)
        {
            (lastPeriods, slot, planner) = (periods, slot with { At = now }, planner with { At = now });
        }

        slot = slot.Update(engine.SlotLoop.Runs, now);
        planner = engine.HasPlanningWork || engine.IsPlanning
            ? planner.Update(engine.FrameLoop.Runs, now)
            : new(engine.FrameLoop.Runs, now);
        var (plannerStall, plannerPeriod) = engine.SuperFrameLoop.IsBusy
            ? (SuperFrameStalled, settings.Schedule.SuperFrameSeconds)
            : (FrameStalled, settings.Schedule.FrameSeconds);
        var stall = IsOverdue(slot, settings.Schedule.SlotSeconds) ? SlotStalled : IsOverdue(planner, plannerPeriod) ? plannerStall : null;
        if (stall is not null && (!hasTripped || engine.Lifecycle != Lifecycle.Faulted))
        {
            engine.Trip(stall);
        }

        hasTripped = stall is not null;
        return stall;

        bool IsOverdue(Progress progress, double periodSeconds) =>
            time.GetElapsedTime(progress.At, now).TotalSeconds > (2 * periodSeconds) + graceSeconds;
    }

    private readonly record struct Progress(long Runs, long At)
    {
        public Progress Update(long runs, long now) => runs == Runs ? this : new(runs, now);
    }
}
