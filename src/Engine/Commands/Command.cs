using BsController.HardwareAbstraction;

namespace BsController.Engine;

internal enum CommandAction
{
    Apply,
    Start,
    Stop,
    ResetFault,
    Maintain,
}

/// <summary>An operator's change, built and checked on the caller's thread so that the slot thread only has to swap it in.</summary>
internal sealed class Command
{
    private volatile bool isDone;

    private Command(CommandAction action) => Action = action;

    public CommandAction Action { get; }

    public Tuning? Tuning { get; private init; }

    /// <summary>Replaces the running session, when learning starts anew.</summary>
    public Session? Session { get; private init; }

    public MaintenanceJob? Job { get; private init; }

    /// <summary>True once a slot has run with the command, or refused it.</summary>
    public bool IsDone => isDone;

    /// <summary>The latched fault that kept the command from being applied.</summary>
    public Fault? Refusal { get; private set; }

    /// <param name="restartLearning">Starts the method from its seed even if it could go on, so that a recording can be replayed.</param>
    /// <exception cref="Model.InputException">The station cannot take these settings.</exception>
    public static Command Apply(ControlEngine engine, EngineSettings settings, bool restartLearning = false)
    {
        engine.Check(settings);
        var (present, tuning) = (engine.Settings, new Tuning(engine.Layout.Size, settings));
        if (!restartLearning && settings.KeepsLearningOf(present))
        {
            return new(CommandAction.Apply) { Tuning = tuning };
        }

        var status = new EngineStatus(engine.Layout.Size, present);
        engine.ReadStatus(status);
        var isStateUseful = !status.Summary.IsSafe && settings.Book == present.Book && settings.Gains == present.Gains;
        return new(CommandAction.Apply) { Session = new(engine.Layout, tuning, isStateUseful ? status.State : null) };
    }

    /// <summary>From idle, everything is learned anew: the channel may have moved, and all three layers are rewritten.</summary>
    public static Command Start(ControlEngine engine)
    {
        engine.Check(engine.Settings);
        return new(CommandAction.Start)
        {
            Session = engine.Lifecycle is Lifecycle.Running or Lifecycle.Held
                ? null
                : new(engine.Layout, new(engine.Layout.Size, engine.Settings)),
        };
    }

    public static Command Stop() => new(CommandAction.Stop);

    /// <summary>Leads from faulted to idle.</summary>
    public static Command ResetFault() => new(CommandAction.ResetFault);

    public static Command Maintain(MaintenanceJob job) => new(CommandAction.Maintain) { Job = job };

    public void Refuse(Fault fault) => Refusal = fault;

    public void Confirm() => isDone = true;

    /// <summary>For the sender, once the command is done.</summary>
    public void ThrowIfRefused()
    {
        if (Refusal is { } fault)
        {
            throw new DeviceException(fault);
        }
    }
}
