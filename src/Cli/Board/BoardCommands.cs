using System.CommandLine;

namespace BsController.Cli;

internal static class BoardCommands
{
    public static Command[] Create(Terminal terminal) => [new SelfTestCommand(terminal), new CalibrateCommand(terminal)];
}
