using System.CommandLine;
using BsController.Protos;
using Grpc.Core;
using Spectre.Console;

namespace BsController.Cli;

internal static class WatchCommand
{
    public static Command Create(Terminal terminal)
    {
        var (server, json) = (new ServerFlags(), Flags.Json());
        var interval = Flags.WholeNumber("--interval-ms", "Time between updates (default 500).", 1, 3_600_000);
        var count = Flags.WholeNumber("--count", "End after this many updates (default: at Ctrl+C).", 1, int.MaxValue);
        var command = new Command("watch", "Follow the status live: in place on a terminal, else a line per update.");
        command.AddAll([interval, count, .. server.Options, json]);
        command.SetAction((parsed, cancellation) => server.CallAsync(parsed, async client =>
        {
            using var call = client.StreamTelemetry(
                new() { IntervalMs = (uint)(parsed.GetValue(interval) ?? 500) }, cancellationToken: cancellation);
            var updates = parsed.GetValue(count) ?? long.MaxValue;
            if (parsed.GetValue(json) || !terminal.OutIsInteractive)
            {
                Func<StationStatus, string> format = parsed.GetValue(json)
                    ? PlainJson.Format
                    : status => Terminal.Printable(StatusView.RatesLine(status));
                await FollowAsync(call.ResponseStream, updates, status => terminal.Out.WriteLine(format(status)), cancellation);
            }
            else
            {
                await terminal.Results.Live(Text.Empty).Cropping(VerticalOverflowCropping.Bottom).StartAsync(
                    live =>
                        FollowAsync(call.ResponseStream, updates, status => live.UpdateTarget(StatusView.Render(status)), cancellation));
            }
        }));
        return command;
    }

    private static async Task FollowAsync(
        IAsyncStreamReader<StationStatus> stream, long updates, Action<StationStatus> show, CancellationToken cancellation)
    {
        try
        {
            for (long shown = 0; shown < updates; shown++)
            {
                show(await stream.MoveNext(cancellation) ? stream.Current : throw new IOException("The service has ended the stream."));
            }
        }
        catch (RpcException) when (cancellation.IsCancellationRequested)
        {
            // Ctrl+C is how a watch ends.
        }
    }
}
