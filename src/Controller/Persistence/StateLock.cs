using BsController.Model;

namespace BsController.Controller;

/// <summary>Keeps a second service out of a state directory, where each would overwrite what the other had saved.</summary>
internal static class StateLock
{
    /// <summary>The lock lasts until it is disposed or the process ends.</summary>
    public static IDisposable Take(string folder)
    {
        if (File.Exists(folder))
        {
            throw new InputException([new("service.stateDir", $"{folder} is a file, and must be a folder")]);
        }

        var path = Path.Combine(Directory.CreateDirectory(folder).FullName, "lock");
        try
        {
            return File.Open(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new IOException($"{folder} is already in use by another bs-controller. Stop that, or give another --state-dir.", error);
        }
    }
}
