using System.CommandLine;
using BsController.Model;

namespace BsController.Cli;

/// <summary>The offline commands on recordings.</summary>
internal static class CaptureCommands
{
    public static Command[] Create(Terminal terminal) =>
    [
        new("capture", "Looks into SigMF recordings and GNU Radio's messages.")
        {
            CaptureShowCommand.Create(terminal),
            CaptureDecodeCommand.Create(terminal),
        },
        ReplayCommand.Create(terminal),
    ];

    public static Argument<string> Recording() =>
        new("file") { Description = "A .sigmf-meta or .sigmf-data file, a .sigmf-collection, or a .sigmf archive." };

    public static Option<bool> Json() => new("--json") { Description = "Print JSON." };

    /// <summary>An optional limit, which must be 1 or more.</summary>
    public static long Limit(ParseResult parsed, Option<long?> option) => parsed.GetValue(option) switch
    {
        null => long.MaxValue,
        > 0 and var limit => limit,
        var limit => throw new InputException($"{option.Name} must be 1 or more, not {limit}."),
    };

    public static string? ExportPath(ParseResult parsed, Option<string> export, Option<bool> force)
    {
        var path = parsed.GetValue(export);
        if (path is not null)
        {
            OutputFile.Check(path, parsed.GetValue(force));
        }

        return path;
    }

    /// <summary>Writes names and values in two columns, leaving out those without a value.</summary>
    public static void WriteFacts(Terminal terminal, params (string Name, object? Value)[] facts)
    {
        foreach (var (name, value) in facts.Where(fact => fact.Value is not null))
        {
            terminal.Out.WriteLine(Terminal.Printable($"{name,-18}{value}".ReplaceLineEndings(" ")));
        }
    }
}
