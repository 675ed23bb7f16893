"""The address at which the rest of the room reaches what the teacher's browser shows."""

import ipaddress
import os
import re
import socket
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

import psutil

CLASS_VARIABLE = "SINKHORN_LAB_CLASS"  # how `sinkhorn-lab --class` tells the server
EVERYWHERE = None, "", "0.0.0.0", "::"
# Adapters of containers, virtual machines and VPNs, which phones in the room seldom reach.
VIRTUAL = re.compile(
    r"docker|podman|br-|bridge|veth|virbr|lx[cd]|vm|vbox|virtualbox|u?tun|tap|wg|tailscale|zt|ppp"
    r"|.*vpn",
    re.IGNORECASE,
)
# Windows calls some of those "Ethernet 2", but their hardware addresses start with their makers':
# VirtualBox, VMware, Hyper-V, Parallels, and the TAP driver of many VPNs.
VIRTUAL_HARDWARE = "0a0027", "005056c0", "00155d", "001c42", "00ff"
WIRELESS = re.compile(r"wi-?fi|wl|wireless", re.IGNORECASE)


def own_addresses() -> list[str]:
    """This machine's addresses, the likeliest first. They are read from its adapters."""
    up = {name for name, adapter in psutil.net_if_stats().items() if adapter.isup}
    found = [
        (_unlikeliness(name, entry.address, entries), ipaddress.IPv4Address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in up and entry.family == socket.AF_INET
    ]
    found.sort(key=lambda pair: pair[0])
    return [str(ip) for _, ip in found if not (ip.is_loopback or ip.is_link_local)]


def _unlikeliness(name: str, ip: str, entries: Sequence[Any]) -> tuple[bool, ...]:
    hardware = "".join(entry.address for entry in entries if entry.family == psutil.AF_LINK)
    virtual = VIRTUAL.match(name) or re.sub("[:-]", "", hardware.lower()).startswith(
        VIRTUAL_HARDWARE
    )
    # A machine is the first of a network only if it made that network itself.
    return bool(virtual), not virtual and ip.endswith(".1"), not WIRELESS.match(name)


def class_hosts(bound: str | None) -> list[str] | None:
    """The hosts at which a server bound to `bound` serves a class; None if it serves none."""
    if bound in EVERYWHERE:
        return own_addresses()
    return [str(bound)] if os.environ.get(CLASS_VARIABLE) else None


def is_local(host: str | None) -> bool:
    """Whether this name means a different machine to everyone who uses it."""
    try:
        ip = ipaddress.ip_address(host or "")
    except ValueError:
        return f".{host}".endswith(".localhost")
    return (getattr(ip, "ipv4_mapped", None) or ip).is_loopback or ip.is_unspecified


def network_of(host: str) -> str:
    """A sender's network: of an IPv6 address the first half, as a device picks the second."""
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return host
    ip = getattr(ip, "ipv4_mapped", None) or ip
    if ip.version == 4 or ip.is_loopback:
        return str(ip)
    return str(ipaddress.IPv6Network((int(ip), 64), strict=False))


def at_host(link: str, host: str, port: int) -> str:
    name = f"[{host}]" if ":" in host else host
    return urlsplit(link)._replace(netloc=f"{name}:{port}").geturl()


def through_hub(link: str) -> str | None:
    """A link into one user's JupyterHub server, rewritten for each visitor's own; or None."""
    own, parts = os.environ.get("JUPYTERHUB_SERVICE_PREFIX"), urlsplit(link)
    if not own or not parts.path.startswith(own):
        return None
    hub = os.environ.get("JUPYTERHUB_BASE_URL", "/")
    return parts._replace(path=f"{hub}hub/user-redirect/{parts.path.removeprefix(own)}").geturl()
