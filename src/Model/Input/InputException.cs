namespace BsController.Model;

/// <summary>The user gave a wrong flag, file or value. The message names the cause, and the programs exit with code 2.</summary>
internal sealed class InputException : Exception
{
    public InputException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }

    public InputException(IReadOnlyList<Problem> problems)
        : base(string.Join('\n', problems)) => Problems = problems;

    /// <summary>Each wrong field, when the input has fields.</summary>
    public IReadOnlyList<Problem> Problems { get; } = [];
}
