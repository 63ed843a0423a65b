using System.CommandLine;
using System.Text.Json.Nodes;
using BsController.HardwareAbstraction;
using BsController.Model;

namespace BsController.Cli;

/// <summary>Shows a ZeroMQ message as the radio driver reads it, for those who build a flowgraph of their own.</summary>
internal static class CaptureDecodeCommand
{
    public static Command Create(Terminal terminal)
    {
        var hex = new Argument<string>("hex") { Description = "The message's bytes, as from Python's socket.recv().hex()." };
        var channels = new Option<ushort?>("--channels") { Description = "Read a stream frame of so many complex channels, not a PMT." };
        var noTags = new Option<bool>("--no-tags") { Description = "The frame's sink has pass_tags off." };
        var command = new Command("decode", "Prints a GNU Radio PMT or stream frame as JSON.") { hex, channels, noTags };
        command.SetAction(parsed =>
        {
            try
            {
                var bytes = Convert.FromHexString(string.Concat(parsed.GetRequiredValue(hex).Where(letter => !char.IsWhiteSpace(letter))));
                terminal.WriteJson(parsed.GetValue(channels) switch
                {
                    null when !parsed.GetValue(noTags) => PmtJson.From(Pmt.Parse(bytes)),
                    null or 0 => throw new InputException("A stream frame needs --channels, 1 or more."),
                    { } count => Frame(bytes, count, hasTags: !parsed.GetValue(noTags)),
                });
            }
            catch (Exception error) when (error is FormatException or InvalidDataException)
            {
                throw new InputException($"The message cannot be read: {error.Message.TrimEnd('.')}.", error);
            }
        });
        return command;
    }

    private static JsonObject Frame(ReadOnlySpan<byte> bytes, int channels, bool hasTags)
    {
        var (tags, offset) = (new JsonArray(), (long?)null);
        if (hasTags)
        {
            var frame = new StreamFrame(bytes);
            while (frame.TryTakeTag(out var at, out var key, out var value))
            {
                tags.Add(new JsonObject { ["offset"] = at, ["key"] = PmtJson.From(key), ["value"] = PmtJson.From(value) });
            }

            offset = frame.Offset;
            bytes = frame.Items;
        }

        if (bytes.Length % (channels * RadioProtocol.BytesPerSample) != 0)
        {
            throw new InvalidDataException(!hasTags && StreamFrame.HasHeader(bytes)
                ? "it has a tag header, so its sink has pass_tags on"
                : $"its {bytes.Length} bytes of samples do not divide into {channels} channel(s)");
        }

        var parts = new float[bytes.Length / sizeof(float)];
        RadioProtocol.ReadSamples(bytes, parts);
        var samples = parts.Chunk(2).Select(pair => new JsonArray(PmtJson.Number(pair[0]), PmtJson.Number(pair[1])));
        return new()
        {
            ["offset"] = offset,
            ["tags"] = tags,
            ["items"] = new JsonArray([.. samples.Chunk(channels).Select(item => new JsonArray(item))]),
        };
    }
}
