using BsController.HardwareAbstraction;

namespace BsController.Engine;

/// <summary>Work that needs the devices to itself, such as a calibration. It takes the place of the loops, one step per slot.</summary>
internal abstract class MaintenanceJob
{
    public static readonly Fault Stopped = new(
        "job-stopped", "The measurement was stopped before its end.", "Run it again.", FaultSeverity.Passing);
    private volatile bool isFinished;
    private volatile bool isAbandoned;

    /// <summary>Any thread may poll this. From then on the job's results are its own to read.</summary>
    public bool IsFinished => isFinished;

    public bool IsAbandoned => isAbandoned;

    public Fault? Failure { get; private set; }

    /// <summary>Whether the last step has run.</summary>
    public abstract bool IsComplete { get; }

    /// <summary>Runs on the slot thread, under its rules. A fault ends the job.</summary>
    public abstract Fault? Step(Devices devices, EngineSettings settings);

    /// <summary>Any thread: ends the job at the next slot.</summary>
    public void Abandon() => isAbandoned = true;

    public void Finish(Fault? failure)
    {
        Failure = failure;
        isFinished = true;
    }

    /// <summary>For the sender, once the job is finished.</summary>
    public void ThrowIfFailed()
    {
        if (Failure is { } fault)
        {
            throw new DeviceException(fault);
        }
    }
}
