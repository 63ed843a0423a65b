using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace BsController.Tests;

internal static class Loopback
{
    private static readonly ConcurrentDictionary<int, bool> Given = [];

    /// <summary>A port that is free now, and that no other test of this process has been given.</summary>
    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var port = ((IPEndPoint)listener.LocalEndpoint).Port;
        return Given.TryAdd(port, true) ? port : FreePort();
    }
}
