"""A relay on loopback that can be unplugged, as a laptop's network can."""

import contextlib
import socket
import socketserver
import threading
from urllib.parse import urlsplit


class Cable(socketserver.ThreadingTCPServer):
    daemon_threads, request_queue_size = True, 64

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), None)
        self.url = f"http://127.0.0.1:{self.server_address[1]}{urlsplit(url).path}"
        self._port, self._ends, self._plugged = urlsplit(url).port, [], True
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, near, address):
        if self._plugged:
            with socket.create_connection(("127.0.0.1", self._port)) as far:
                self._ends += [near, far]
                threading.Thread(target=_relay, args=(far, near), daemon=True).start()
                _relay(near, far)

    def unplug(self):
        self._plugged = False
        for end in self._ends:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def plug_in(self):
        self._plugged = True

    def __exit__(self, *error):
        self.unplug()
        self.shutdown()
        self.server_close()


def _relay(source, sink):
    with contextlib.suppress(OSError):
        while data := source.recv(65_536):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)
