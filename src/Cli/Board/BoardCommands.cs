using System.CommandLine;

namespace BsController.Cli;

internal static class BoardCommands
{
    public static Command[] Create(Terminal terminal) => terminal is null ? [] : [];
}
