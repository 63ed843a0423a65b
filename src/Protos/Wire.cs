namespace BsController.Protos;

/// <summary>What the service and its clients agree on beyond the messages.</summary>
internal static class Wire
{
    public const string LeaseHeader = "bs-lease";
    public const int MostRequestBytes = 16 << 20;
}
