using System.Buffers;
using NetMQ;
using NetMQ.Sockets;

namespace BsController.HardwareAbstraction;

/// <summary>A SUB socket for samples and a DEALER for requests. Both connect, and connect again, by themselves.</summary>
internal sealed class ZeroMqTransport : IRadioTransport
{
    private const int LargestFrameBytes = 16 << 20;
    private const int LargestReplyBytes = 1 << 16;
    private const int MostQueued = 256;
    private readonly SubscriberSocket samples = new();
    private readonly DealerSocket control = new();
    private Msg received;

    static ZeroMqTransport() => BufferPool.SetCustomBufferPool(new SharedPool());

    /// <exception cref="DeviceException">An address cannot be resolved.</exception>
    public ZeroMqTransport(GnuRadioSetup setup)
    {
        received.InitEmpty();

        // Without this, requests would queue up for a flowgraph that has yet to start.
        control.Options.DelayAttachOnConnect = true;
        samples.SubscribeToAnyTopic();
        Connect(samples, setup.SamplesAddress, LargestFrameBytes);
        Connect(control, setup.ControlAddress, LargestReplyBytes);
    }

    public bool TrySend(ReadOnlySpan<byte> request)
    {
        var message = default(Msg);
        message.InitPool(request.Length);
        request.CopyTo(message.Slice());
        var isSent = control.TrySend(ref message, TimeSpan.Zero, more: false);
        message.Close();
        return isSent;
    }

    public bool TryReceiveReply(out ReadOnlySpan<byte> reply) => TryReceive(control, out reply);

    public bool TryReceiveFrame(out ReadOnlySpan<byte> frame) => TryReceive(samples, out frame);

    public void Dispose()
    {
        received.Close();
        samples.Dispose();
        control.Dispose();
    }

    private void Connect(NetMQSocket socket, string address, int largestBytes)
    {
        var options = socket.Options;
        (options.Linger, options.MaxMsgSize, options.ReceiveHighWatermark, options.SendHighWatermark) =
            (TimeSpan.Zero, largestBytes, MostQueued, MostQueued);

        // A host that lost power closes no connection. Keep-alive finds that out, and lets the socket connect anew.
        (options.TcpKeepalive, options.TcpKeepaliveIdle, options.TcpKeepaliveInterval) =
            (true, TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(1));
        options.IPv4Only = !address.Contains('[');
        try
        {
            socket.Connect(address);
        }
        catch (Exception error) when (error is NetMQException or System.Net.Sockets.SocketException or ArgumentException)
        {
            Dispose();
            throw new DeviceException(
                new("radio-address", $"{address} cannot be resolved: {error.Message}", "Check the radio's addresses."), error);
        }
    }

    private bool TryReceive(NetMQSocket socket, out ReadOnlySpan<byte> bytes)
    {
        // A sink with a key sends it as a part of its own, ahead of the frame.
        bool isReceived;
        do
        {
            isReceived = socket.TryReceive(ref received, TimeSpan.Zero);
        }
        while (isReceived && received.HasMore);

        bytes = isReceived ? received.Slice() : default;
        return isReceived;
    }

    /// <summary>NetMQ would otherwise allocate an array per frame, and each collection stops the slot thread.</summary>
    private sealed class SharedPool : IBufferPool
    {
        private readonly ArrayPool<byte> pool = ArrayPool<byte>.Create(LargestFrameBytes, MostQueued / 4);

        public byte[] Take(int size) => pool.Rent(size);

        public void Return(byte[] buffer)
        {
            // Another socket of this process may hold an array from before the pool was set.
            if (buffer.Length >= 16 && int.IsPow2(buffer.Length))
            {
                pool.Return(buffer);
            }
        }

        public void Dispose()
        {
        }
    }
}
