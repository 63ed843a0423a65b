namespace BsController.Model;

/// <summary>Marks an option that names a file or folder, so that it is resolved against the file that sets it.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class FilePathAttribute : Attribute;
