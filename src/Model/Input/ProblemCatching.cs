namespace BsController.Model;

internal static class ProblemCatching
{
    /// <summary>Runs a step, and reports its errors below a field instead of stopping at them. Null if there were any.</summary>
    public static T? Catch<T>(this Problems problems, string field, Func<T?> step)
        where T : class
    {
        try
        {
            return step();
        }
        catch (InputException error)
        {
            foreach (var problem in error.Problems.DefaultIfEmpty(new("", error.Message)))
            {
                problems.Under(field).Add(problem.Field, problem.Message);
            }

            return null;
        }
    }
}
