"""Opens a UHD or Soapy device, or a stand-in on ZeroMQ or a file, as one stream of complex samples per channel."""
import argparse
import math
import signal
import sys
import threading
import time
from dataclasses import dataclass
from typing import Any, Callable, Optional

from gnuradio import blocks, gr, zeromq

from stamper import Time

REAL_DEVICES = ("uhd", "soapy")
SAMPLE_BYTES = gr.sizeof_gr_complex
NANOSECONDS = 10**9

# Where a flowgraph connects: a block and one of its ports.
Port = tuple[Any, int]


@dataclass
class Receiver:
    ports: list[Port]
    sample_rate: float
    counter: Any  # The first block that has each sample.
    read_clock: Optional[Callable[[], Time]] = None


@dataclass
class Transmitter:
    ports: list[Port]
    buffered: list[Any]  # Blocks on the way to the device, whose output buffers hold samples.


def at_least(least: float, kind: Callable[[str], Any] = float) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        value = kind(text)
        if not (math.isfinite(value) and value >= least):
            raise argparse.ArgumentTypeError(f"must be {least} or more, not {text}")
        return value
    return number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("device").add_argument
    add("--device", required=True, choices=[*REAL_DEVICES, "zeromq", "file"], help="zeromq and file stand in for a radio")
    add("--args", default="", help="the device's address, such as addr=192.168.10.2 or driver=lime")
    add("--sample-rate", required=True, type=at_least(1), help="band.sampleRateHz")
    add("--frequency", type=at_least(1), help="what the device tunes to, in Hz: the carrier, or the IF behind a converter")
    add("--reference", help="the device's frequency reference, such as external")
    add("--tx-gain", type=float, default=0, help="in dB (default: 0)")
    add("--tx-antenna", help="the transmit port's name")
    add("--sink", help="with zeromq, the address of a PUSH socket to bind; with file, a new file of complex float32")


def check_arguments(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    if options.device in REAL_DEVICES and options.frequency is None:
        parser.error(f"--device {options.device} needs --frequency")
    if options.device == "zeromq" and options.sink is None:
        parser.error("--device zeromq needs --sink")


def monotonic_clock() -> Time:
    return split_nanoseconds(time.monotonic_ns())


def split_nanoseconds(nanoseconds: int) -> Time:
    return nanoseconds // NANOSECONDS, nanoseconds % NANOSECONDS / NANOSECONDS


def open_receiver(graph: gr.top_block, options: argparse.Namespace, channels: int) -> Receiver:
    if options.device in REAL_DEVICES:
        device, rate = open_device(options, channels, is_receiver=True)

        def read_clock() -> Time:
            if options.device == "soapy":
                return split_nanoseconds(device.get_hardware_time())
            now = device.get_time_now()
            return now.get_full_secs(), now.get_frac_secs()

        return Receiver([(device, channel) for channel in range(channels)], rate, device, read_clock)

    if options.device == "zeromq":
        source = zeromq.pull_source(SAMPLE_BYTES, channels, options.source, pass_tags=True)
    else:
        source = paced(graph, blocks.file_source(SAMPLE_BYTES * channels, options.source, repeat=True), channels, options.sample_rate)
    return Receiver(split(graph, source, channels), options.sample_rate, source)


def open_transmitter(graph: gr.top_block, options: argparse.Namespace, channels: int) -> Transmitter:
    if options.device in REAL_DEVICES:
        device, _ = open_device(options, channels, is_receiver=False)
        return Transmitter([(device, channel) for channel in range(channels)], [])

    if options.device == "zeromq":
        sink = zeromq.push_sink(SAMPLE_BYTES, channels, options.sink)
    elif options.sink is None:
        sink = blocks.null_sink(SAMPLE_BYTES * channels)
    else:
        # A file sink would overwrite.
        open(options.sink, "xb").close()
        sink = blocks.file_sink(SAMPLE_BYTES * channels, options.sink)
        sink.set_unbuffered(True)
    joiner = blocks.streams_to_vector(SAMPLE_BYTES, channels)
    graph.connect(joiner, sink)
    return Transmitter([(joiner, channel) for channel in range(channels)], [joiner])


def open_device(options: argparse.Namespace, channels: int, is_receiver: bool) -> tuple[Any, float]:
    """Returns the tuned block and the sample rate that it really has."""
    gain, antenna = (options.rx_gain, options.rx_antenna) if is_receiver else (options.tx_gain, options.tx_antenna)
    if options.device == "uhd":
        from gnuradio import uhd
        streams = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        device = uhd.usrp_source(options.args, streams) if is_receiver else uhd.usrp_sink(options.args, streams, "")
        if options.reference:
            device.set_clock_source(options.reference, uhd.ALL_MBOARDS)
        device.set_samp_rate(options.sample_rate)
        if is_receiver and channels > 1:
            # The channels start together only if they keep one time. This is the only place where the clock is set.
            device.set_time_unknown_pps(uhd.time_spec(0))
        for channel in range(channels):
            device.set_center_freq(options.frequency, channel)
            device.set_gain(gain, channel)
            if antenna:
                device.set_antenna(antenna, channel)
        return device, device.get_samp_rate()

    from gnuradio import soapy
    device = (soapy.source if is_receiver else soapy.sink)(options.args, "fc32", channels, "", "", [""], [""])
    if options.reference:
        device.set_clock_source(options.reference)
    for channel in range(channels):
        device.set_sample_rate(channel, options.sample_rate)
        device.set_frequency(channel, options.frequency)
        device.set_gain(channel, gain)
        if antenna:
            device.set_antenna(channel, antenna)
    return device, device.get_sample_rate(0)


def split(graph: gr.top_block, source: Any, count: int) -> list[Port]:
    splitter = blocks.vector_to_streams(SAMPLE_BYTES, count)
    graph.connect(source, splitter)
    return [(splitter, index) for index in range(count)]


def paced(graph: gr.top_block, source: Any, width: int, rate: float) -> Any:
    """Holds a source to a rate, a millisecond at a time, where no device does."""
    throttle = blocks.throttle(SAMPLE_BYTES * width, rate)
    throttle.set_max_noutput_items(math.ceil(rate / 1000))
    graph.connect(source, throttle)
    return throttle


def run_until_signalled(start: Callable[[], Callable[[], None]]) -> None:
    """Calls `start`, and what it returns on SIGINT or SIGTERM."""
    signalled = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: signalled.set())
    try:
        stop = start()
    except Exception as error:  # Each driver has its own kinds, and users need the message rather than a trace.
        sys.exit(f"Cannot start: {error}")
    print("Running. Stop with Ctrl-C.", flush=True)
    signalled.wait()
    stop()
