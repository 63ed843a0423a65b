using System.Buffers;
using System.Collections;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;

namespace BsController.Protos;

/// <summary>
/// Messages as the JSON that scripts expect. Protobuf's own mapping would write counters as strings and a state as
/// "RUN_STATE_RUNNING", and leave zeros out; here they are numbers, "running", and always there.
/// </summary>
internal static class PlainJson
{
    public static string Format(IMessage message)
    {
        var buffer = new ArrayBufferWriter<byte>();
        Write(message, buffer);
        return System.Text.Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    public static void Write(IMessage message, IBufferWriter<byte> buffer)
    {
        using var writer = new Utf8JsonWriter(buffer);
        WriteValue(writer, message);
    }

    public static string Name(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    private static void WriteValue(Utf8JsonWriter writer, object value)
    {
        switch (value)
        {
            case IMessage message:
                WriteFields(writer, message);
                break;
            case string text:
                writer.WriteStringValue(text);
                break;
            case ByteString bytes:
                writer.WriteStringValue($"{bytes.Length} bytes");
                break;
            case Enum choice:
                writer.WriteStringValue(Name(choice));
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case double number:
                WriteNumber(writer, number);
                break;
            case IDictionary map:
                writer.WriteStartObject();
                foreach (DictionaryEntry entry in map)
                {
                    writer.WritePropertyName((string)entry.Key);
                    WriteValue(writer, entry.Value!);
                }

                writer.WriteEndObject();
                break;
            case IList list:
                WriteList(writer, list);
                break;
            default:
                writer.WriteNumberValue(Convert.ToInt64(value, null));
                break;
        }
    }

    private static void WriteFields(Utf8JsonWriter writer, IMessage message)
    {
        writer.WriteStartObject();
        foreach (var field in message.Descriptor.Fields.InDeclarationOrder())
        {
            if (IsSet(field, message))
            {
                writer.WritePropertyName(field.JsonName);
                WriteValue(writer, field.Accessor.GetValue(message));
            }
        }

        writer.WriteEndObject();

        static bool IsSet(FieldDescriptor field, IMessage message) => !field.HasPresence || field.Accessor.HasValue(message);
    }

    private static void WriteList(Utf8JsonWriter writer, IList list)
    {
        writer.WriteStartArray();
        for (var i = 0; i < list.Count; i++)
        {
            // Spectra and weights are most of a status; reading them typed boxes nothing.
            if (list is not RepeatedField<float> numbers)
            {
                WriteValue(writer, list[i]!);
            }
            else if (float.IsFinite(numbers[i]))
            {
                writer.WriteNumberValue(numbers[i]);
            }
            else
            {
                writer.WriteNullValue();
            }
        }

        writer.WriteEndArray();
    }

    private static void WriteNumber(Utf8JsonWriter writer, double number)
    {
        if (double.IsFinite(number))
        {
            writer.WriteNumberValue(number);
        }
        else
        {
            writer.WriteNullValue();
        }
    }
}
