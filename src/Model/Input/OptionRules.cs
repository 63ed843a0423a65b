using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;

namespace BsController.Model;

/// <summary>Checks a tree of options records against its <see cref="RangeAttribute"/>s and <see cref="IValidated"/> rules.</summary>
internal static class OptionRules
{
    public static void Check(object options, Problems problems)
    {
        var inRange = true;
        foreach (var property in options.GetType().GetProperties().Where(property => property.CanWrite))
        {
            var field = problems.Under(JsonNamingPolicy.CamelCase.ConvertName(property.Name));
            inRange &= CheckValue(property.GetValue(options), property.GetCustomAttribute<RangeAttribute>(), field);
        }

        if (inRange)
        {
            (options as IValidated)?.Validate(problems);
        }
    }

    private static bool CheckValue(object? value, RangeAttribute? range, Problems field)
    {
        switch (value)
        {
            case int or long or double:
                var number = Convert.ToDouble(value, null);
                var low = Convert.ToDouble(range?.Minimum ?? double.MinValue, null);
                var high = Convert.ToDouble(range?.Maximum ?? double.MaxValue, null);
                var holds = number >= low && number <= high;
                field.Require(
                    holds, "", range is null ? $"must be a finite number, not {number}" : $"must be from {low} to {high}, not {number}");
                return holds;
            case IList list:
                return list.Cast<object?>()
                    .Select((item, index) => CheckValue(item, range, field.Under($"[{index}]")))
                    .ToList()
                    .All(ok => ok);
            case not (null or string or ValueType):
                Check(value, field);
                return true;
            default:
                return true;
        }
    }
}
