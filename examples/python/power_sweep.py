#!/usr/bin/python3
"""Steps a running bs-controller down through three transmit powers, and prints the rate at each.

Usage: power_sweep.py [HOST:PORT]     On Debian it needs python3-grpcio and python3-grpc-tools.
"""
import importlib
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path
from types import ModuleType

import grpc

PROTO_ROOT = Path(__file__).resolve().parents[2] / "src" / "Protos"


def load_api() -> tuple[ModuleType, ModuleType]:
    """Generates the client from the .proto files. A project of your own would do this once, and keep the result."""
    with tempfile.TemporaryDirectory() as folder:
        protos = [str(path) for path in PROTO_ROOT.glob("bscontroller/v1/*.proto")]
        protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{PROTO_ROOT}"]
        subprocess.run([*protoc, f"--python_out={folder}", f"--grpc_python_out={folder}", *protos], check=True)
        sys.path.insert(0, folder)
        return importlib.import_module("bscontroller.v1.controller_pb2"), importlib.import_module("bscontroller.v1.controller_pb2_grpc")


def main(address: str = "127.0.0.1:50051") -> None:
    api, stubs = load_api()
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        station = stubs.StationControlStub(channel)
        lease = [("bs-lease", station.AcquireLease(api.AcquireLeaseRequest(holder="power sweep", seconds=300)).id)]
        usual_dbm = station.GetStatus(api.GetStatusRequest()).settings.transmit_power_dbm
        try:
            for dbm in (usual_dbm, usual_dbm - 10, usual_dbm - 20):
                station.UpdateSettings(api.UpdateSettingsRequest(transmit_power_dbm=dbm), metadata=lease)
                stream = station.StreamTelemetry(api.StreamTelemetryRequest(interval_ms=100))
                rates = [status.estimates.sum_rate for status in itertools.islice(stream, 3, 8)]
                stream.cancel()
                print(f"{dbm:5.1f} dBm: {sum(rates) / len(rates):5.2f} bit/s/Hz, estimated")
        finally:
            station.UpdateSettings(api.UpdateSettingsRequest(transmit_power_dbm=usual_dbm), metadata=lease)
            station.ReleaseLease(api.ReleaseLeaseRequest(), metadata=lease)


if __name__ == "__main__":
    main(*sys.argv[1:2])
