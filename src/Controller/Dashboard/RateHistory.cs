using BsController.Engine;
using BsController.Protos;

namespace BsController.Controller;

/// <summary>The last minute of rates, so that a dashboard that has just been opened is not blank.</summary>
internal sealed class RateHistory(ControlEngine engine)
{
    private const int Length = 60_000 / TelemetryHub.TickMs;
    private readonly Point[] points = [.. Enumerable.Range(0, Length).Select(_ => new Point(new double?[engine.Layout.Size.Pilots]))];
    private long count;

    public void Add(StationStatus status)
    {
        lock (points)
        {
            var point = points[count++ % Length];
            (point.Seconds, point.TrueSum) = (status.UptimeSeconds, status.Truth?.SumRate);
            Array.Clear(point.Rates);
            foreach (var user in status.Estimates.Users)
            {
                point.Rates[user.Pilot] = user.Rate;
            }
        }
    }

    /// <summary>Oldest first.</summary>
    public Point[] Read()
    {
        lock (points)
        {
            var kept = (int)Math.Min(count, Length);
            return [.. Enumerable.Range(0, kept)
                .Select(age => points[(count - kept + age) % Length])
                .Select(point => point with { Rates = [.. point.Rates] })];
        }
    }

    /// <param name="Rates">Estimated, per pilot.</param>
    internal sealed record Point(double?[] Rates)
    {
        public double Seconds { get; set; }

        public double? TrueSum { get; set; }
    }
}
