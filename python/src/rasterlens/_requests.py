"""Answers the page's requests on other threads, so that the kernel stays free to run cells."""

import traceback
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from typing import Any

from ._replies import Reply, RequestError

Request = Mapping[str, Any]

#: Proxies in front of hubs limit the size of a WebSocket message, often to 10 MB.
PIECE_BYTES = 4 * 2**20
#: Each kind of request has its own threads, so that a slow computation holds up no file and no part of the viewer.
THREADS_BY_KIND = {"code": 1, "file": 4, "list": 1, "xarray": 4, "http": 8}


def describe_exception(error: BaseException) -> str:
    """Returns an exception's type and message, and the place where it was raised."""
    text = f"Python raised {type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    if not frames:
        return text
    return f"{text} (in {frames[-1].name}, {Path(frames[-1].filename).name}, line {frames[-1].lineno})"


class RequestRunner:
    """Runs one widget's requests, and sends their replies. A request that is cancelled while it waits never starts."""

    def __init__(
        self,
        answer: Callable[[Request, Event], Reply],
        send: Callable[[dict[str, Any], list[memoryview]], None],
    ) -> None:
        self._answer = answer
        self._send = send
        self._pools = {kind: ThreadPoolExecutor(count, f"rasterlens-{kind}") for kind, count in THREADS_BY_KIND.items()}
        #: The event that cancels each request that has not been answered yet.
        self._cancellations: dict[str, Event] = {}

    def start(self, requests: Mapping[str, Request]) -> None:
        """Queues some requests, which are given by their ids."""
        for request_id, request in requests.items():
            pool = self._pools[request["kind"]]
            if request_id not in self._cancellations:
                self._cancellations[request_id] = cancelled = Event()
                pool.submit(self._run, request_id, request, cancelled)

    def cancel(self, request_ids: Iterable[str]) -> None:
        """Gives up some requests."""
        for request_id in request_ids:
            if cancelled := self._cancellations.get(request_id):
                cancelled.set()

    def list_unknown(self, request_ids: Iterable[str]) -> list[str]:
        """Returns those of some requests that are neither waiting nor running."""
        return [request_id for request_id in request_ids if request_id not in self._cancellations]

    def close(self) -> None:
        """Gives up every request, and lets the threads end."""
        self.cancel(list(self._cancellations))
        for pool in self._pools.values():
            pool.shutdown(wait=False)

    def _run(self, request_id: str, request: Request, cancelled: Event) -> None:
        try:
            if not cancelled.is_set():
                self._send_in_pieces(request_id, self._answer_or_explain(request, cancelled), cancelled)
        finally:
            del self._cancellations[request_id]

    def _answer_or_explain(self, request: Request, cancelled: Event) -> Reply:
        try:
            return self._answer(request, cancelled)
        except RequestError as error:
            return Reply(details={"error": {"code": error.code, "message": str(error)}})
        except (Exception, SystemExit) as error:  # noqa: BLE001 (a lazy array runs the user's code)
            # The viewer offers to try again after an error of the network.
            code = "network" if isinstance(error, OSError) else "internal"
            return Reply(details={"error": {"code": code, "message": describe_exception(error)}})

    def _send_in_pieces(self, request_id: str, reply: Reply, cancelled: Event) -> None:
        body = memoryview(reply.body)
        message = {"type": "reply", "request": request_id, "reply": reply.details, "length": len(body)}
        for offset in range(0, max(1, len(body)), PIECE_BYTES):
            if not cancelled.is_set():
                self._send({**message, "offset": offset}, [body[offset : offset + PIECE_BYTES]] if body else [])
