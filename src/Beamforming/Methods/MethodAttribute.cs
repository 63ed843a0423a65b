using System.Reflection;

namespace BsController.Beamforming;

/// <summary>Offers an <see cref="IMethod"/> under a name, to the configuration, <c>--method</c> and the API alike.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class MethodAttribute(string name) : Attribute
{
    public string Name => name;

    /// <summary>
    /// A frame's soundings must all see one channel. Otherwise they are spread over the frame, which needs less bus time per slot.
    /// </summary>
    public bool SoundsInOneSlot { get; init; }

    /// <summary>Soundings may use other patterns than the data slots.</summary>
    public bool ProbesPatterns { get; init; }
}

/// <summary>Every method in this assembly.</summary>
internal static class Methods
{
    public const string Default = "learned";

    private static readonly Dictionary<string, Type> Types = typeof(Methods).Assembly.GetTypes()
        .Where(type => type.IsDefined(typeof(MethodAttribute)))
        .ToDictionary(type => type.GetCustomAttribute<MethodAttribute>()!.Name);

    private static readonly Dictionary<string, MethodAttribute> AllTraits =
        Types.ToDictionary(method => method.Key, method => method.Value.GetCustomAttribute<MethodAttribute>()!);

    public static IReadOnlyList<string> Names { get; } = [.. Types.Keys.Order(StringComparer.Ordinal)];

    public static MethodAttribute Traits(string name) => AllTraits[name];

    public static IMethod Create(string name, MethodSetup setup) => (IMethod)Activator.CreateInstance(Types[name], setup)!;
}
