namespace BsController.HardwareAbstraction;

/// <summary>A power meter at the calibration source's place. The slot thread calls it, so no call waits or allocates.</summary>
internal interface IReferenceReceiver : IDisposable
{
    /// <summary>Starts a reading of what is on the air. The downlink stays as it is until the reading is in.</summary>
    void Request();

    /// <summary>Gives the reading once it is in, and null until then.</summary>
    Fault? Poll(out double? powerMw);
}
