using System.Formats.Tar;

namespace BsController.HardwareAbstraction;

/// <summary>The files that a recording may use: those of its own folder or archive. An archive is read in place, never unpacked.</summary>
internal sealed class SigMfStore : IDisposable
{
    private readonly Dictionary<string, FileSlice> files = new(StringComparer.Ordinal);
    private readonly string? folder;

    private SigMfStore(string? folder) => this.folder = folder;

    /// <summary>An archive's members, by their paths in it.</summary>
    public IEnumerable<string> Members => files.Keys.Order(StringComparer.Ordinal);

    public static SigMfStore OfFolder(string folder) => new(folder);

    public static SigMfStore OfArchive(string path)
    {
        var store = new SigMfStore(null);
        using var stream = new FileInfo(path).Length > 0 ? File.OpenRead(path) : throw new InvalidDataException("the file is empty");
        using var tar = new TarReader(stream);
        try
        {
            while (tar.GetNextEntry() is { } entry)
            {
                if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile)
                {
                    store.files[entry.Name] = entry.Length <= stream.Length - entry.DataOffset
                        ? new(path, entry.DataOffset, entry.Length)
                        : throw new EndOfStreamException($"{entry.Name} is cut short.");
                }
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException or FormatException or OverflowException
            or ArgumentException or InvalidOperationException or NotSupportedException)
        {
            throw new InvalidDataException($"this is not a whole, uncompressed tar archive. {error.Message}", error);
        }

        return store;
    }

    /// <summary>The path of a file that metadata names, in the folder of that metadata.</summary>
    public static string Beside(string metadataPath, string name, string field) =>
        name.Length == 0 || name is "." or ".." || name.AsSpan().ContainsAny("/\\:\0")
            ? throw new InvalidDataException($"{field} must be a bare file name in the same folder, not '{name}'")
            : metadataPath[..(metadataPath.LastIndexOf('/') + 1)] + name;

    public FileSlice? Find(string name)
    {
        if (files.TryGetValue(name, out var known) || folder is null || !File.Exists(Path.Combine(folder, name)))
        {
            return known;
        }

        var file = new FileInfo(Path.Combine(folder, name));
        var target = (FileInfo?)file.ResolveLinkTarget(returnFinalTarget: true) ?? file;
        if (target.DirectoryName != file.DirectoryName)
        {
            throw new InvalidDataException($"{name} is a link that leads out of the recording's folder; put the file itself there");
        }

        return target.Exists ? files[name] = new(target.FullName, 0, target.Length) : null;
    }

    public void Dispose()
    {
        foreach (var file in files.Values)
        {
            file.Dispose();
        }
    }
}
