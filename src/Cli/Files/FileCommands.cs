using System.CommandLine;

namespace BsController.Cli;

internal static class FileCommands
{
    public static Command[] Create(Terminal terminal) => terminal is null ? [] : [];
}
