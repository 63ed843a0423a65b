namespace BsController.Engine;

/// <summary>
/// Carries one command at a time to the slot thread. The sender polls for the outcome, so that the slot thread wakes nobody.
/// </summary>
internal sealed class Mailbox
{
    private Command? pending;

    public bool HasMail => Volatile.Read(ref pending) is not null;

    public void Post(Command command)
    {
        if (Interlocked.CompareExchange(ref pending, command, null) is not null)
        {
            throw new InvalidOperationException("Another command is still waiting for the slot thread.");
        }
    }

    /// <summary>Takes a command back, unless the slot thread has it already.</summary>
    public bool TryWithdraw(Command command) => Interlocked.CompareExchange(ref pending, null, command) == command;

    public Command? Take() => HasMail ? Interlocked.Exchange(ref pending, null) : null;
}
