"""Two other ways to carry the exchanges of traffic.py: DNS over TLS, and a dnstap log."""

from __future__ import annotations

import ssl
import struct
import tempfile
from contextlib import suppress
from pathlib import Path

from measure import output_of
from traffic import MICROSECONDS, RESOLVER, SERVER, Connection, Reply, Traffic, with_length

KEY_LOG = "keys.log"  # beside the capture
EXCHANGES_PER_CONNECTION = 100


def server_context() -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    request = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=dns.example".split()
    with tempfile.TemporaryDirectory() as folder:
        key, certificate = Path(folder, "key"), Path(folder, "certificate")
        output_of([*request, "-keyout", key, "-out", certificate])
        context.load_cert_chain(certificate, key)
    return context


class TlsConnection:
    """Both ends are OpenSSL's, and talk through memory. Each flight is one packet."""

    def __init__(self, tcp: Connection, contexts: dict[bool, ssl.SSLContext]) -> None:
        self.tcp = tcp
        self.sent = {is_client: ssl.MemoryBIO() for is_client in contexts}
        self.received = {is_client: ssl.MemoryBIO() for is_client in contexts}
        self.ends = {
            is_client: each.wrap_bio(self.received[is_client], self.sent[is_client], not is_client)
            for is_client, each in contexts.items()
        }
        for is_client in (True, False, True, False):
            with suppress(ssl.SSLWantReadError):
                self.ends[is_client].do_handshake()
            flight = self.sent[is_client].read()
            self.received[not is_client].write(flight)
            tcp.send(is_client, flight)

    def send(self, from_client: bool, message: bytes) -> None:
        self.ends[from_client].write(with_length(message))
        self.tcp.send(from_client, self.sent[from_client].read())


class TlsTraffic(Traffic):
    """TLS 1.3 to port 853, one connection after another."""

    def begin(self) -> None:
        super().begin()
        client = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        client.check_hostname = False
        client.verify_mode = ssl.CERT_NONE
        client.minimum_version = ssl.TLSVersion.TLSv1_3
        key_log = Path(self.file.name).with_name(KEY_LOG)
        key_log.unlink(missing_ok=True)
        client.keylog_filename = str(key_log)
        self.contexts = {True: client, False: server_context()}
        self.connection = self.connect()

    def connect(self) -> TlsConnection:
        port = 10_000 + self.queries // EXCHANGES_PER_CONNECTION % 50_021
        return TlsConnection(Connection(self, RESOLVER + SERVER, (port, 853)), self.contexts)

    def exchange(self, asked: bytes, answer: Reply | None) -> None:
        query = self.new_query(asked)
        self.connection.send(True, query)
        if answer is not None:
            self.connection.send(False, self.response_to(query, answer))
        if self.queries % EXCHANGES_PER_CONNECTION == 0:
            self.connection.tcp.close()
            self.connection = self.connect()


def varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + varint(value >> 7)


def number_field(field: int, value: int) -> bytes:
    return bytes([field << 3]) + varint(value)


def bytes_field(field: int, value: bytes) -> bytes:
    return bytes([field << 3 | 2]) + varint(len(value)) + value


class DnstapTraffic(Traffic):
    """Frame Streams of RESOLVER_QUERY and RESOLVER_RESPONSE, with dnstap.proto's field numbers."""

    START, STOP = 2, 3
    IPV4_AND_UDP = number_field(2, 1) + number_field(3, 1)
    ENDS = bytes_field(4, RESOLVER) + bytes_field(5, SERVER) + number_field(7, 53)
    IS_A_MESSAGE = number_field(15, 1)

    def write_control(self, kind: int, fields: bytes) -> None:
        self.file.write(struct.pack("!3I", 0, 4 + len(fields), kind) + fields)

    def begin(self) -> None:
        content_type = b"protobuf:dnstap.Dnstap"
        self.write_control(self.START, struct.pack("!2I", 1, len(content_type)) + content_type)

    def end(self) -> None:
        self.write_control(self.STOP, b"")

    def write_udp(self, hosts: bytes, source: int, destination: int, message: bytes) -> None:
        is_query = destination == 53
        kind, port, time_field = (3, source, 8) if is_query else (4, destination, 12)
        seconds, fraction = divmod(self.clock, MICROSECONDS)
        fields = number_field(1, kind) + self.IPV4_AND_UDP + self.ENDS + number_field(6, port)
        fields += number_field(time_field, seconds)
        fields += struct.pack("<BI", (time_field + 1) << 3 | 5, 1_000 * fraction)
        frame = bytes_field(14, fields + bytes_field(time_field + 2, message)) + self.IS_A_MESSAGE
        self.file.write(len(frame).to_bytes(4, "big") + frame)
        self.clock += self.gap
