using System.Text.Json;
using System.Text.Json.Serialization;
using Spectre.Console;

namespace BsController.Cli;

/// <summary>Where a command writes: results to <see cref="Out"/>, progress and errors to <see cref="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool OutIsInteractive = false, bool ErrorIsInteractive = false)
{
    private const int PipedWidth = 200;

    public static Terminal Console { get; } =
        new(System.Console.Out, System.Console.Error, !System.Console.IsOutputRedirected, !System.Console.IsErrorRedirected);

    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web)
    {
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    public IAnsiConsole Results => Render(Out, OutIsInteractive);

    public void WriteJson<T>(T value) => Out.WriteLine(JsonSerializer.Serialize(value, Json));

    /// <summary>Writes a table. Cells are shown as plain text, whatever they hold.</summary>
    public void WriteTable(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows) => Results.Write(Table(headings, rows));

    public static Table Table(IEnumerable<string> headings, IEnumerable<IEnumerable<string>> rows)
    {
        var table = new Table().Border(TableBorder.Rounded);
        foreach (var heading in headings)
        {
            table.AddColumn(new TableColumn(new Text(Printable(heading))));
        }

        foreach (var row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Printable(cell))));
        }

        return table;
    }

    /// <summary>Replaces control characters, so that text from a file or a user cannot steer the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? '\uFFFD' : letter));

    /// <summary>
    /// Runs work under a progress bar, if there is a terminal to show it on. The work reports its share done, from 0 to 1.
    /// </summary>
    public T WithProgress<T>(string title, Func<Action<double>, T> work) => ErrorIsInteractive
        ? Render(Error, interactive: true).Progress().AutoClear(true).Start(context =>
        {
            var task = context.AddTask(Markup.Escape(title), maxValue: 1);
            return work(share => task.Value = share);
        })
        : work(_ => { });

    private static IAnsiConsole Render(TextWriter writer, bool interactive)
    {
        var console = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = interactive ? AnsiSupport.Detect : AnsiSupport.No,
            Interactive = interactive ? InteractionSupport.Yes : InteractionSupport.No,
            Enrichment = new() { UseDefaultEnrichers = false },
        });
        if (!interactive)
        {
            console.Profile.Width = PipedWidth;
        }

        return console;
    }
}
