"""A link as a QR code that the room can scan and follow."""

from dataclasses import dataclass
from urllib.parse import urlsplit

import segno

from sinkui.common.figures import Json
from sinkui.room import address

PIXELS = 1_000
DENSE_VERSION = 20  # 97 squares a side, from about 800 characters
NOT_SERVING = (
    "Only this computer can open the app, so phones cannot. To let the room in, stop the app and "
    "start it with `sinkhorn-lab --class`, or `make run ARGS=--class` in a checkout."
)
NO_NETWORK = "This computer is not on a network. Join the room's Wi-Fi or a phone's hotspot."
FORWARDED = (
    "This tab reaches the app through a forwarded port, which phones cannot. Open the app at the "
    "address that the class will use."
)


@dataclass(frozen=True)
class Reach:
    """The hosts and port at which others reach a server that a browser calls localhost."""

    hosts: list[str]  # the one to use comes first
    port: int
    obstacle: str = ""  # why there is none


def reach(bound: str | None, port: int, caller: str, preferred: str = "") -> Reach:
    """The `Reach` of a server at `bound` and `port`, asked from the address `caller`."""
    if not address.is_local(caller):  # as into a container, whose own address is of no use
        return Reach([], port, FORWARDED)
    if (hosts := address.class_hosts(bound)) is None:
        return Reach([], port, NOT_SERVING)
    return Reach(sorted(hosts, key=lambda host: host != preferred), port, NO_NETWORK)


def for_the_room(link: str, reach: Reach) -> Json:
    """The link that others can follow, its code, and what stands in their way."""
    hosts, obstacle = [], ""
    if address.is_local(urlsplit(link).hostname):
        if hosts := reach.hosts:
            link = address.at_host(link, hosts[0], reach.port)
        else:
            obstacle = reach.obstacle
    link = address.through_hub(link) or link
    return {"link": link, "hosts": hosts, "obstacle": obstacle} | _drawn(link)


def _drawn(link: str) -> Json:
    try:
        code = segno.make_qr(link)
    except segno.DataOverflowError:
        note = f"At {len(link):,} characters this link is too long for a QR code. Copy it instead."
        return {"note": note}
    dense = int(code.version) >= DENSE_VERSION
    return {
        "image": code.png_data_uri(scale=PIXELS // int(code.symbol_size()[0]), light="white"),
        "note": "A long link makes a dense code: phones may have to come close." if dense else "",
    }
