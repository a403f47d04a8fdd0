"""A host of the built site that a test can make fail, stall or serve other files."""

import threading
from contextlib import contextmanager

from tools import serve


class Host:
    """``faults`` maps a part of an address to a status code, to "hang" or to a file to send."""

    def __init__(self, site):
        self.site = site
        self.faults = {}
        self.mended = threading.Event()

    def fault(self, path):
        return next((fault for part, fault in list(self.faults.items()) if part in path), None)

    def mend(self):
        self.faults.clear()
        self.mended.set()


@contextmanager
def hosting():
    with serve.server(0) as server:
        host = Host(f"http://127.0.0.1:{server.server_port}")
        plain = server.RequestHandlerClass

        class Handler(plain.func):
            def send_head(self):
                fault = host.fault(self.path)
                if fault == "hang":
                    host.mended.wait()
                elif isinstance(fault, int):
                    return self.send_error(fault)
                elif fault:
                    self.translate_path = lambda _: str(fault)
                    del self.headers["If-Modified-Since"]
                return super().send_head()

        server.RequestHandlerClass = lambda *request: Handler(*request, **plain.keywords)
        server.handle_error = lambda *_: None  # a closed tab breaks its connections
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield host
        host.mend()
        server.shutdown()
