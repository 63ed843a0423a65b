using System.Collections.Immutable;
using BsController.HardwareAbstraction;

namespace BsController.Controller;

/// <summary>Standing problems of the service itself, one per code. They show in the status and the log, and stop nothing.</summary>
internal sealed class Warnings
{
    private ImmutableSortedDictionary<string, Fault> standing;

    public Warnings(IEnumerable<Fault> first) => standing = first.ToImmutableSortedDictionary(fault => fault.Code, fault => fault);

    public IEnumerable<Fault> All => standing.Values;

    public void Raise(Fault warning) => ImmutableInterlocked.Update(ref standing, all => all.SetItem(warning.Code, warning));

    public void Clear(string code) => ImmutableInterlocked.Update(ref standing, all => all.Remove(code));
}
