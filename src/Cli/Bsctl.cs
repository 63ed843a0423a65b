using System.CommandLine;
using BsController.HardwareAbstraction;
using BsController.Model;

namespace BsController.Cli;

/// <summary>The command tree, and the one place where failures become messages and exit codes.</summary>
internal static class Bsctl
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongInput = 2;

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        var parsed = Commands(terminal).Parse(args, new() { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            return Report(terminal, $"{parsed.Errors[0].Message} See --help.", WrongInput);
        }

        try
        {
            return await parsed.InvokeAsync(
                new() { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false }, cancellation);
        }
        catch (InputException error)
        {
            return Report(terminal, error.Message, WrongInput);
        }
        catch (Exception error) when (error is DeviceException or IOException or UnauthorizedAccessException)
        {
            return Report(terminal, error.Message, Failed);
        }
        catch (OperationCanceledException)
        {
            return Report(terminal, "Interrupted.", Failed);
        }
    }

    private static RootCommand Commands(Terminal terminal)
    {
        var root = new RootCommand("Controls a running bs-controller, and works offline on simulations, pattern books and recordings.");
        Command[] commands =
        [
            .. RemoteCommands.Create(terminal),
            AccessCommands.Create(terminal),
            SimulateCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            .. FileCommands.Create(terminal), .. BoardCommands.Create(terminal), .. CaptureCommands.Create(terminal),
        ];
        commands.Single(command => command.Name == "book").Add(RemoteCommands.LoadBook(terminal));
        foreach (var command in commands)
        {
            root.Add(command);
        }

        return root;
    }

    private static int Report(Terminal terminal, string message, int exitCode)
    {
        foreach (var line in Terminal.Printable(message).Split('\n'))
        {
            terminal.Error.WriteLine($"bsctl: {line}");
        }

        return exitCode;
    }
}
