import queue
from itertools import count

import pytest

import rasterlens


class Page:
    """Stands in for the front end of one widget, by sending and receiving its messages."""

    def __init__(self, viewer):
        self.viewer = viewer
        self.inbox = queue.Queue()
        self._ids = map(str, count())
        viewer.comm.send = lambda data, buffers=None: self.inbox.put((data, buffers))

    def send(self, **content):
        self.viewer._handle_custom_msg(content, [])

    def start(self, **request):
        request_id = next(self._ids)
        self.send(type="requests", requests={request_id: request}, cancelled=[])
        return request_id

    def receive(self):
        """Returns the next custom message, with its bytes."""
        while True:
            data, buffers = self.inbox.get(timeout=60)
            if data["method"] == "custom":
                return data["content"], b"".join(buffers or [])

    def ask(self, **request):
        self.start(**request)
        message, body = self.receive()
        while len(body) < message["length"]:
            body += self.receive()[1]
        return {**message["reply"], "body": body}

    def read_key(self, key):
        return self.ask(kind="xarray", url=f"{self.viewer.url}/{key}")

    def read_file(self, path, **byte_range):
        return self.ask(kind="file", path=str(path), range=byte_range or None, limit=2**30)


@pytest.fixture
def show(tmp_path, monkeypatch):
    """Returns a function that makes a widget, and gives its page. It runs in an empty folder."""
    monkeypatch.chdir(tmp_path)
    pages = []

    def make(source, **keys):
        pages.append(Page(rasterlens.view(source, **keys)))
        return pages[-1]

    yield make
    for page in pages:
        page.viewer.close()
