using System.CommandLine;

namespace BsController.Cli;

internal static class CaptureCommands
{
    public static Command[] Create(Terminal terminal) => terminal is null ? [] : [];
}
