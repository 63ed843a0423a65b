using System.Diagnostics;

namespace BsController.Tests;

/// <summary>Polls for a condition, patiently enough for a busy machine.</summary>
internal static class Wait
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    public static Task UntilAsync(Func<bool> holds) => UntilAsync(() => Task.FromResult(holds()));

    /// <param name="describe">Adds to the message if the condition never holds.</param>
    public static async Task UntilAsync(Func<Task<bool>> holds, Func<string>? describe = null)
    {
        var started = Stopwatch.GetTimestamp();
        while (!await holds())
        {
            if (Stopwatch.GetElapsedTime(started) > Patience)
            {
                Assert.Fail($"The condition never held. {describe?.Invoke()}");
            }

            await Task.Delay(20, TestContext.Current.CancellationToken);
        }
    }
}
