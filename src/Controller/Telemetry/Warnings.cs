using System.Collections.Immutable;
using BsController.HardwareAbstraction;

namespace BsController.Controller;

/// <summary>Standing problems of the service itself, one per code. They show in the status and the log, and stop nothing.</summary>
internal sealed class Warnings
{
    private ImmutableSortedDictionary<string, Fault> standing = ImmutableSortedDictionary<string, Fault>.Empty;

    public Warnings(Fault? first)
    {
        if (first is not null)
        {
            Raise(first);
        }
    }

    public IEnumerable<Fault> All => standing.Values;

    public void Raise(Fault warning) => ImmutableInterlocked.Update(ref standing, all => all.SetItem(warning.Code, warning));

    public void Clear(string code) => ImmutableInterlocked.Update(ref standing, all => all.Remove(code));
}
