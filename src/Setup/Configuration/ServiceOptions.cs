namespace BsController.Setup;

internal sealed record ServiceOptions;
