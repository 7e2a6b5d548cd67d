"""Sends malformed datagrams and frames to the group that the test has set up, and then data with gaps in it."""

import hashlib
import json
import random
import socket
import struct
import sys
from contextlib import suppress

import msgpack
import zmq

GROUP, NAME = ("239.192.7.123", 7123), "Stranger.one"
GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x00NULL" + bytes(48)
REQUEST, OFFER = 1, 2
CONTROL, HEARTBEAT, MONITORING, DATA = 1, 2, 3, 4
rng, context = random.Random(1), zmq.Context()

chirp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
chirp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
chirp.bind(GROUP)
loopback = socket.inet_aton("127.0.0.1")
chirp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(GROUP[0]) + loopback)
sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
sender.bind(("127.0.0.1", 0))
sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, loopback)


def digest(name):
    return hashlib.md5(name.lower().encode()).digest()


def beacon(kind, service, port):
    return b"CHIRP\x01" + bytes([kind]) + digest("lab") + digest(NAME) + struct.pack(">BH", service, port)


def offer(kind, service):
    bound = context.socket(kind)
    bound.setsockopt(zmq.RCVTIMEO, 20_000)
    sender.sendto(beacon(OFFER, service, bound.bind_to_random_port("tcp://127.0.0.1")), GROUP)
    return bound


def port_of(name, service):
    sender.sendto(beacon(REQUEST, service, 0), GROUP)
    while True:
        heard = chirp.recv(100)
        if heard[6:7] == bytes([OFFER]) and heard[23:40] == digest(name) + bytes([service]):
            return int.from_bytes(heard[40:])


def garble():
    ports = [port_of("Supply.bias", service) for service in (CONTROL, HEARTBEAT, MONITORING)]
    for datagram in [b"", b"CHIRP\x01" + bytes(21), beacon(9, 1, 1), beacon(OFFER, 9, 1), beacon(OFFER, 1, 1) + b"x"]:
        sender.sendto(datagram, GROUP)
    for port, kind in zip(ports, (b"REQ", b"SUB", b"SUB"), strict=True):
        ready = GREETING + b"\x04\x19\x05READY\x0bSocket-Type\0\0\0\x03" + kind
        for sent in [rng.randbytes(500), ready + b"\x02" + b"\xff" * 8, ready + b"\x01\x00" * 99, ready + b"\xf0"]:
            with socket.create_connection(("127.0.0.1", port), timeout=10) as connection, suppress(ConnectionError):
                connection.sendall(sent)
                # It hangs up.
                while connection.recv(4096):
                    pass

    asking, verbs = context.socket(zmq.REQ), []
    asking.connect(f"tcp://127.0.0.1:{ports[0]}")
    header = b"".join(map(msgpack.packb, ["CSCP\x01", NAME, msgpack.Timestamp(1), {}]))
    verb = msgpack.packb(0) + msgpack.packb("initialize")
    for frames in [[b"x"], [header, b"\xc1"], [header, verb, b"\x91" * 9999], [header, verb, b"\xdf\xff\xff\xff\xff"]]:
        asking.send_multipart(frames)
        verbs.append(asking.recv_multipart()[1][0])

    for service in (HEARTBEAT, MONITORING):
        publisher = offer(zmq.XPUB, service)
        publisher.recv()
        for _ in range(200):
            frames = [rng.choice([b"STAT/X", header[:9]]), *(rng.randbytes(rng.randrange(40)) for _ in range(2))]
            publisher.send_multipart(frames[: rng.randint(1, 3)])
        publisher.close(linger=5000)
    return verbs


def send_gaps():
    def message(kind, records):
        return b"".join(map(msgpack.packb, ["CDTP\x02", NAME, kind, records]))

    push = offer(zmq.PUSH, DATA)
    push.send(message(1, [[0, {}, []], [1, {}, []]]))
    push.send(message(0, [[1, {}, [b"a"]], [2, {}, [b"b", b"c"]], [5, {"odd": True}, []]]))
    push.send(message(0, [[6, {}, [b"cut short"]]])[:-4])
    push.send(rng.randbytes(50))
    push.send(message(2, [[0, {}, []], [1, {"data_records": 7}, []]]))
    push.close(linger=5000)


print(json.dumps({"garble": garble, "gaps": send_gaps}[sys.argv[1]]()))
context.destroy()
