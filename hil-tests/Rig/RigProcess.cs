using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace BsController.Tests;

/// <summary>One of the product's programs, as built, in a process of its own.</summary>
internal sealed class RigProcess : IDisposable
{
    private const int TerminateSignal = 15;
    private readonly Process process;
    private readonly StringBuilder log = new();
    private readonly Task<string> output;

    public RigProcess(string program, IEnumerable<string> arguments, IReadOnlyDictionary<string, string> environment)
    {
        var start = new ProcessStartInfo(Needs.Program("dotnet"), [Path.Combine(AppContext.BaseDirectory, $"{program}.dll"), .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        process = Process.Start(start)!;
        process.ErrorDataReceived += (_, line) =>
        {
            lock (log)
            {
                log.AppendLine(line.Data);
            }
        };
        process.BeginErrorReadLine();
        output = process.StandardOutput.ReadToEndAsync();
    }

    public bool HasExited => process.HasExited;

    /// <summary>Its standard error so far.</summary>
    public string Log
    {
        get
        {
            lock (log)
            {
                return log.ToString();
            }
        }
    }

    public void Terminate() => Assert.Equal(0, Signal(process.Id, TerminateSignal));

    /// <summary>As kill -9 does.</summary>
    public void Kill() => process.Kill();

    public async Task<CliRun> EndAsync()
    {
        await process.WaitForExitAsync(TestContext.Current.CancellationToken).WaitAsync(Wait.Patience);
        return new(process.ExitCode, await output, Log);
    }

    /// <summary>Asks first, so that a real board is left safe even by a test that failed.</summary>
    public void Dispose()
    {
        if (!process.HasExited && Signal(process.Id, TerminateSignal) == 0 && !process.WaitForExit(TimeSpan.FromSeconds(20)))
        {
            process.Kill();
        }

        process.WaitForExit();
        process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int processId, int signal);
}
