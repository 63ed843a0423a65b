using System.Runtime.InteropServices;

namespace BsController.HardwareAbstraction;

/// <summary>Runs a link and owns its sockets. It polls, since waking it would cost the slot thread a lock.</summary>
internal sealed partial class LinkThread : IDisposable
{
    private const uint NapMicroseconds = 100;
    private const int PauseWhileLostMs = 5;
    private readonly Thread thread;
    private volatile bool isClosing;

    public LinkThread(RadioLink link, IRadioTransport transport)
    {
        thread = new(() => Run(link, transport)) { Name = "radio link", IsBackground = true };
        thread.Start();
    }

    /// <summary>Gives the core away briefly. Spinning instead would starve the link under a real-time slot thread.</summary>
    public static void Nap()
    {
        if (OperatingSystem.IsLinux())
        {
            _ = SleepMicroseconds(NapMicroseconds);
        }
        else
        {
            Thread.Sleep(1);
        }
    }

    public void Dispose()
    {
        isClosing = true;
        thread.Join();
    }

    [LibraryImport("libc", EntryPoint = "usleep")]
    private static partial int SleepMicroseconds(uint microseconds);

    private void Run(RadioLink link, IRadioTransport transport)
    {
        using (transport)
        {
            try
            {
                while (!isClosing)
                {
                    var hadWork = link.Pump();
                    if (!hadWork && link.Status.IsAnswering)
                    {
                        Nap();
                    }
                    else if (!hadWork)
                    {
                        Thread.Sleep(PauseWhileLostMs);
                    }
                }
            }
            catch (Exception error)
            {
                // Ending the process here would leave the front end switched on. The slot thread latches this and makes it safe.
                (link.Status.Trouble, link.Status.IsAnswering) = (RadioFaults.Crashed(error), false);
            }
        }
    }
}
