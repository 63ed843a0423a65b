using BsController.HardwareAbstraction;
using BsController.Model;

namespace BsController.Engine;

/// <summary>
/// The three loops as steps over the ports. One thread calls <see cref="RunSlot"/> each period and owns the devices;
/// another, or the same one on a virtual clock, calls <see cref="RunPlanning"/> when there is work.
/// </summary>
internal sealed class ControlEngine
{
    // A device that could not be made safe is tried again and again, but not so often as to flood a broken bus.
    private const int SlotsPerSafeRetry = 100;
    private readonly IFrontEnd frontEnd;
    private readonly IRadio radio;
    private readonly Devices devices;
    private readonly Supervisor supervisor = new();
    private readonly Capture capture;
    private readonly StatusBoard statusBoard;
    private readonly TimeProvider time;
    private volatile Session session;
    private volatile Lifecycle lifecycle;
    private volatile bool isPlanning;
    private Fault? tripped;
    private MaintenanceJob? job;
    private Totals totals;
    private int slotsUntilSafeRetry;
    private int slotInFrame;
    private int frameInSuperFrame;

    public ControlEngine(StationLayout layout, EngineSettings settings, IFrontEnd frontEnd, IRadio radio, TimeProvider time)
    {
        (Layout, this.frontEnd, this.radio, this.time) = (layout, frontEnd, radio, time);
        Check(settings);
        devices = new(layout, frontEnd, radio, time);
        capture = new(layout.Size.Chains, layout.Waveform.Samples);
        session = new(layout, new(layout.Size, settings));
        statusBoard = new(layout.Size, settings);
        (SlotLoop, FrameLoop, SuperFrameLoop) = (new(time), new(time), new(time));
    }

    public StationLayout Layout { get; }

    /// <summary>Its insides change as the loops run, so only a caller that steps the engine itself may look into it.</summary>
    public Session Session => session;

    public EngineSettings Settings => session.Tuning.Settings;

    public Lifecycle Lifecycle => Tripped is null ? lifecycle : Lifecycle.Faulted;

    /// <summary>A fault that has cut the outputs, and that the slot thread has not yet seen.</summary>
    public Fault? Tripped => Volatile.Read(ref tripped);

    public RadioHealth RadioHealth => radio.Health;

    public LoopMeter SlotLoop { get; }

    public LoopMeter FrameLoop { get; }

    public LoopMeter SuperFrameLoop { get; }

    /// <summary>For the slot thread, about the slot that it has just run.</summary>
    public SlotTimes LastSlotTimes => devices.Times;

    public Mailbox Commands { get; } = new();

    /// <summary>Receives every capture. Set it before the first slot.</summary>
    public ICaptureJournal? Journal { get; set; }

    public bool HasPlanningWork => session.Planner.HasWork;

    public bool IsPlanning => isPlanning;

    public void RunSlot()
    {
        SlotLoop.Begin();
        devices.BeginSlot();
        var trip = Tripped;
        if (trip is not null)
        {
            supervisor.Report(trip, Settings.Control.FaultLimit);
            devices.MakeSafe();
        }

        // A fault shows for at least a slot before a reset can clear it.
        var command = trip is null ? Commands.Take() : null;
        if (command is not null)
        {
            Obey(command);
        }

        if (job?.IsAbandoned == true)
        {
            EndJob(MaintenanceJob.Stopped);
        }

        var adopted = supervisor.IsRunning && job is null && session.TryAdoptPlan();
        if (job is not null && supervisor.Latched is null)
        {
            StepJob(job);
        }
        else if (supervisor.IsRunning)
        {
            Supervise(Sound() ?? Serve());
            totals = totals.AfterSlot(Settings.Schedule.SlotSeconds, devices.Weights is null ? double.MaxValue : devices.SilentSeconds);
            AdvanceSchedule();
        }

        RestUnlessBusy();
        Publish(adopted);
        Interlocked.CompareExchange(ref tripped, null, trip);
        command?.Confirm();
        SlotLoop.End();
    }

    /// <summary>Runs the frame step, with the super-frame step when it is due, if a frame is waiting.</summary>
    public void RunPlanning()
    {
        var planner = session.Planner;
        if (planner.HasWork)
        {
            isPlanning = true;
            try
            {
                planner.Run(FrameLoop, SuperFrameLoop);
            }
            finally
            {
                isPlanning = false;
            }
        }
    }

    /// <summary>Any thread: cuts the outputs now, and latches a fault.</summary>
    public void Trip(Fault fault)
    {
        Interlocked.CompareExchange(ref tripped, fault, null);
        frontEnd.CutOutputs();
    }

    /// <summary>For the slot thread, as its last act.</summary>
    public Fault? Shutdown()
    {
        supervisor.Stop();
        EndJob(MaintenanceJob.Stopped);
        var fault = devices.MakeSafe();
        Publish(withSpectra: false);
        return fault;
    }

    /// <summary>Any thread: copies the state of affairs after the latest slot.</summary>
    public void ReadStatus(EngineStatus status)
    {
        statusBoard.Read(status);
        if (Tripped is { } fault)
        {
            status.Summary = status.Summary with { Lifecycle = Lifecycle.Faulted, LatchedFault = status.Summary.LatchedFault ?? fault };
        }
    }

    public SlotBudget Budget(EngineSettings settings) =>
        SlotBudget.For(
            settings.Control.Method,
            settings.Schedule,
            frontEnd.Timing,
            Layout.Waveform.DurationSeconds + radio.Health.PipelineDelaySeconds);

    /// <exception cref="InputException">Names each field that this station cannot take.</exception>
    public void Check(EngineSettings settings)
    {
        var problems = new Problems();
        settings.Check(Layout, problems);
        problems.ThrowIfAny();
        frontEnd.CheckBook(settings.Book, problems.Under("array.book"));
        Budget(settings).Check(settings.Schedule, problems);
        problems.ThrowIfAny();
    }

    private Fault? Sound()
    {
        for (var count = 0; count < session.Tuning.MostSoundingsInASlot && session.TakeSounding(slotInFrame) is { } state; count++)
        {
            if (Listen(state) is { } fault)
            {
                return fault;
            }

            var progress = session.Progress;
            session.ObserveSounding(capture, state);
            Record(progress, weights: null);
        }

        return null;
    }

    private Fault? Serve()
    {
        if (Listen(session.Target) is { } fault)
        {
            return fault;
        }

        var progress = session.Progress;
        var weights = session.Precode(capture, session.Target);
        Record(progress, weights);
        return devices.Transmit(weights);
    }

    private Fault? Listen(AnalogState state)
    {
        totals = totals with { PilotSymbols = totals.PilotSymbols + session.Tuning.Goal.Users.Length };
        return devices.Listen(state, Settings.Book, capture);
    }

    private void Record(SessionProgress progress, SubbandMatrix? weights)
    {
        if (Journal?.Reserve() is { } record)
        {
            record.Fill(totals.Slots, time.GetUtcNow(), Settings, session.WarmStart, progress, capture, devices.State, weights);
            Journal.Commit();
        }
    }

    private void Supervise(Fault? fault)
    {
        if (fault is null)
        {
            supervisor.ReportClean();
            return;
        }

        devices.Mute();
        supervisor.Report(fault, Settings.Control.FaultLimit);
    }

    private void AdvanceSchedule()
    {
        var schedule = Settings.Schedule;
        if (++slotInFrame < schedule.SlotsPerFrame)
        {
            return;
        }

        slotInFrame = 0;
        var endsSuperFrame = ++frameInSuperFrame >= schedule.FramesPerSuperFrame;
        if (session.TryEndFrame(endsSuperFrame))
        {
            frameInSuperFrame = endsSuperFrame ? 0 : frameInSuperFrame;
            return;
        }

        // The plan is late: the old one stays in force, and a super-frame that was due stays due.
        FrameLoop.Miss();
        if (frameInSuperFrame % schedule.FramesPerSuperFrame == 0 && SuperFrameLoop.IsBusy)
        {
            SuperFrameLoop.Miss();
        }
    }

    private void Obey(Command command)
    {
        if (command.Action is CommandAction.Start or CommandAction.Maintain && supervisor.Latched is { } fault)
        {
            command.Refuse(fault);
            return;
        }

        if (command.Session is { } fresh)
        {
            (session, slotInFrame, frameInSuperFrame) = (fresh, 0, 0);
        }
        else if (command.Tuning is { } tuning)
        {
            session.Retune(tuning);
        }

        switch (command.Action)
        {
            case CommandAction.Start:
                supervisor.Start();
                break;
            case CommandAction.Stop:
                supervisor.Stop();
                EndJob(MaintenanceJob.Stopped);
                break;
            case CommandAction.ResetFault:
                supervisor.Reset();
                break;
            case CommandAction.Maintain:
                EndJob(MaintenanceJob.Stopped);
                job = command.Job;
                break;
        }
    }

    private void StepJob(MaintenanceJob running)
    {
        var fault = running.Step(devices, Settings);
        Supervise(fault);
        if (fault is not null || running.IsComplete)
        {
            devices.Mute();
            EndJob(fault);
        }
    }

    private void EndJob(Fault? failure)
    {
        job?.Finish(failure);
        job = null;
    }

    private void RestUnlessBusy()
    {
        if (supervisor.Latched is { } latched)
        {
            EndJob(latched);
        }

        if (supervisor.IsRunning || job is not null || devices.IsSafe)
        {
            slotsUntilSafeRetry = 0;
        }
        else if (slotsUntilSafeRetry-- == 0 && devices.MakeSafe() is { } fault)
        {
            supervisor.Report(fault, faultLimit: 1);
            slotsUntilSafeRetry = SlotsPerSafeRetry;
        }
    }

    private void Publish(bool withSpectra)
    {
        lifecycle = supervisor.Latched is not null ? Lifecycle.Faulted
            : !supervisor.IsRunning ? Lifecycle.Idle
            : Settings.Holds.Any ? Lifecycle.Held
            : Lifecycle.Running;
        var summary = new EngineSummary(
            lifecycle, supervisor.Latched, supervisor.Recent, supervisor.FaultCount, devices.IsSafe, job is not null,
            totals with { DiodeSwitchings = devices.DiodeSwitchings });
        statusBoard.Write(summary, session, devices, withSpectra);
    }
}
