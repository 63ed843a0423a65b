using System.Reflection;
using System.Runtime.CompilerServices;
using BsController.Beamforming;
using BsController.Engine;
using BsController.Setup;

namespace BsController.Controller;

/// <summary>Has the loops' code compiled before they start, so that no slot waits for the just-in-time compiler.</summary>
internal static class WarmUp
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    public static void Run(Station station)
    {
        foreach (var method in Methods.Names)
        {
            Rehearse(station.Inputs, method);
        }

        // A rehearsal cannot reach the real drivers, the recorder's ring or the paths that handle faults.
        Type[] slotTypes = [typeof(ControlEngine), typeof(Devices), typeof(Supervisor), typeof(LoopMeter), typeof(CaptureRecord), typeof(SlotPacer)];
        foreach (var type in slotTypes.Concat(station.PortTypes).Append(station.Engine.Journal!.GetType()))
        {
            foreach (var method in type.GetMethods(Declared).Where(method => !method.IsAbstract && !method.ContainsGenericParameters))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle);
            }
        }

        // What start-up has left behind would otherwise be promoted, at length, during the first slots.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    /// <summary>A few frames and commands on a small simulated station, which takes the same code paths as a large one.</summary>
    private static void Rehearse(StationInputs inputs, string method)
    {
        var config = new StationConfig
        {
            Array = new() { Antennas = 8, Chains = 4 },
            Band = new() { Subbands = Math.Min(inputs.Config.Band.Subbands, 8) },
            Control = new() { Method = method },
            Schedule = new() { SlotsPerFrame = 8, FramesPerSuperFrame = 1 },
        };
        using var rehearsal = new VirtualStation(new(config, Model.BuiltInBooks.SevenBeams)).Start();
        rehearsal.RunFrames(2);
        var (engine, size) = (rehearsal.Engine, rehearsal.Station.Layout.Size);
        rehearsal.Run(Command.Apply(engine, engine.Settings with { Holds = new(new int[8], new int[8], new int[8], Model.SubbandMatrix.Weights(size)) }));
        rehearsal.Run(Command.Stop());
    }
}
