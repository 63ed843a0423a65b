using System.Diagnostics;

namespace BsController.Tests;

/// <summary>Skips a test whose outside tool is absent. Where every tool should be installed, it fails the test instead.</summary>
internal static class Needs
{
    /// <summary>Debian's Python, which sees the python3-* packages.</summary>
    public const string SystemPython = "/usr/bin/python3";

    public static void That(bool present, string reason)
    {
        if (!present && Environment.GetEnvironmentVariable("BS_REQUIRE_TOOLS") == "1")
        {
            Assert.Fail(reason);
        }

        Assert.SkipUnless(present, reason);
    }

    /// <summary>Returns the full path of a program on PATH.</summary>
    public static string Program(string name)
    {
        var path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        That(path is not null, $"{name} is not installed.");
        return path!;
    }

    public static void PythonModule(string module)
    {
        That(File.Exists(SystemPython), $"{SystemPython} is not installed.");
        using var python = Process.Start(new ProcessStartInfo(SystemPython, ["-c", $"import {module}"]) { RedirectStandardError = true })!;
        python.StandardError.ReadToEnd();
        python.WaitForExit();
        That(python.ExitCode == 0, $"The Python module {module} is not installed for {SystemPython}.");
    }
}
