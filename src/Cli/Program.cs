using BsController.Cli;

return await Bsctl.RunAsync(args, Terminal.Console);
