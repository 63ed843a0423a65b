namespace BsController.Setup;

internal sealed record CalibrationOptions;
