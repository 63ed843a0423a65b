namespace BsController.Setup;

internal sealed record RecordingOptions;
