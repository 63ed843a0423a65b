using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using BsController.Model;

namespace BsController.Simulation;

internal enum ChannelEventKind
{
    /// <summary>The strongest cluster is blocked, and one as strong appears elsewhere.</summary>
    Blockage,
    Silence,
    Return,
}

/// <summary>A scripted change to one user's channel.</summary>
internal sealed record ChannelEvent
{
    private const double ClusterHalfWidthDeg = 15;

    [Description("When it happens, from the start of the run.")]
    [Range(0.0, 1e9)]
    public required double AtSeconds { get; init; }

    [Description("A blockage moves the user's strongest cluster; silence takes the user off the air until its return.")]
    public required ChannelEventKind Kind { get; init; }

    [Description("The pilot of the user that it happens to.")]
    [Range(0, StationSize.MaxChains - 1)]
    public int Pilot { get; init; }

    [Description("For a blockage: how far from the blocked cluster, towards boresight, the new one appears.")]
    [Range(0.0, 90.0)]
    public double ShiftDeg { get; init; } = 40;

    /// <param name="drop">The channel with all earlier events.</param>
    /// <param name="unsilenced">The same without its silences: what a user returns to.</param>
    private ChannelDrop ApplyTo(ChannelDrop drop, ChannelDrop unsilenced) => new([.. drop.Users.Select((snapshots, pilot) =>
    {
        if (pilot != Pilot)
        {
            return snapshots;
        }

        var source = Kind == ChannelEventKind.Return ? unsilenced.Users[pilot] : snapshots;
        var current = source.LastOrDefault(snapshot => snapshot.TimeSeconds <= AtSeconds, source[0]);
        var later = source.Where(snapshot => snapshot.TimeSeconds > AtSeconds).Prepend(current with { TimeSeconds = AtSeconds });
        return
        [
            snapshots[0] with { TimeSeconds = double.NegativeInfinity },
            .. snapshots.Skip(1).Where(snapshot => snapshot.TimeSeconds < AtSeconds),
            .. later.Select(snapshot => snapshot with { Rays = Change(snapshot.Rays) }),
        ];
    })]);

    public static ChannelDrop ApplyAll(IEnumerable<ChannelEvent> events, ChannelDrop drop)
    {
        var unsilenced = drop;
        foreach (var change in events.OrderBy(change => change.AtSeconds))
        {
            drop = change.ApplyTo(drop, unsilenced);
            unsilenced = change.Kind == ChannelEventKind.Blockage ? change.ApplyTo(unsilenced, unsilenced) : unsilenced;
        }

        return drop;
    }

    private Ray[] Change(Ray[] rays)
    {
        if (Kind != ChannelEventKind.Blockage || rays.Length == 0)
        {
            return Kind == ChannelEventKind.Return ? rays : [];
        }

        var coreDeg = rays.MaxBy(core => rays.Where(ray => IsNear(ray, core.AngleDeg)).Sum(ray => Decibels.ToPower(ray.GainDb))).AngleDeg;
        var shiftDeg = coreDeg > 0 ? -ShiftDeg : ShiftDeg;
        return [.. rays.Select(ray => IsNear(ray, coreDeg) ? ray with { AngleDeg = Math.Clamp(ray.AngleDeg + shiftDeg, -90, 90) } : ray)];

        static bool IsNear(Ray ray, double angleDeg) => Math.Abs(ray.AngleDeg - angleDeg) <= ClusterHalfWidthDeg;
    }
}
