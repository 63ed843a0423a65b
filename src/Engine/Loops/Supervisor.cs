using BsController.HardwareAbstraction;

namespace BsController.Engine;

internal enum Lifecycle
{
    Idle,
    Running,

    /// <summary>Running, with at least one layer held by an operator.</summary>
    Held,
    Faulted,
}

/// <summary>Decides whether the loops may run: errors raise a level that clean slots lower, and at the limit the fault latches.</summary>
internal sealed class Supervisor
{
    private const int CleanSlotsPerError = 10;
    private int level;

    public bool IsRunning { get; private set; }

    /// <summary>Set from the moment a fault latches until an operator resets it.</summary>
    public Fault? Latched { get; private set; }

    /// <summary>The latest fault, until the level is back at zero.</summary>
    public Fault? Recent { get; private set; }

    public long FaultCount { get; private set; }

    public void Start() => IsRunning = Latched is null;

    public void Stop() => IsRunning = false;

    public void Reset() => (Latched, Recent, level) = (null, null, 0);

    public void ReportClean()
    {
        level = Math.Max(level - 1, 0);
        Recent = level == 0 ? null : Recent;
    }

    public void Report(Fault fault, int faultLimit)
    {
        Recent = fault;
        FaultCount++;
        level += fault.Severity == FaultSeverity.Error ? CleanSlotsPerError : 0;
        if (fault.Severity == FaultSeverity.Fatal || level >= faultLimit * CleanSlotsPerError)
        {
            Latched ??= fault;
            IsRunning = false;
        }
    }
}
