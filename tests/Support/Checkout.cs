namespace BsController.Tests;

/// <summary>The source tree that the tests were built from.</summary>
internal static class Checkout
{
    public static string Root { get; } = FindRoot();

    public static string PathOf(string relativePath) => Path.Combine(Root, relativePath);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "BsController.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run from inside the checkout.");
        }

        return folder.FullName;
    }
}
