using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BsController.Model;

/// <summary>Pinned storage for <see cref="ComplexLanes"/>, aligned so that no vector straddles a cache line.</summary>
internal readonly struct LaneBuffer
{
    private const int CacheLineBytes = 64;
    private readonly float[] storage;
    private readonly int start;
    private readonly int length;

    public LaneBuffer(int length)
    {
        this.length = length;
        storage = GC.AllocateArray<float>(checked((2 * length * ComplexLanes.Width) + (CacheLineBytes / sizeof(float))), pinned: true);
        start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) & (CacheLineBytes - 1)) / sizeof(float);
    }

    public Span<ComplexLanes> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<float, ComplexLanes>(ref storage[start]), length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Complex Get(int index, int lane)
    {
        var at = Offset(index, lane);
        return new(storage[at], storage[at + ComplexLanes.Width]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int index, int lane, Complex value)
    {
        var at = Offset(index, lane);
        storage[at] = (float)value.Real;
        storage[at + ComplexLanes.Width] = (float)value.Imaginary;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Offset(int index, int lane) => start + (2 * index * ComplexLanes.Width) + lane;
}
