"""Serves the page to this machine alone.

Every address starts with a token of this launch, which other pages and users cannot know. Host and
Origin are checked too, against a name that was pointed here and a request from another page.
"""

import io
import json
import secrets
import socketserver
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit
from zipfile import ZIP_DEFLATED, ZipFile

from ..core.errors import InputError, SitefxError
from ..io.records import files_in
from .controls import message_of
from .project import DELIVERABLE
from .routes import Routes
from .session import Session

_LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 4 * 2**20
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_OF_THE_PAGE = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A report is any file of that name in the folder, so it gets no script and no origin.
_OF_A_REPORT = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _zipped(folder: Path) -> bytes:
    if not folder.is_dir():
        raise InputError("there is no such folder")
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for file in files_in(folder):
            archive.write(file, file.relative_to(folder))
    return content.getvalue()


class Listener(ThreadingHTTPServer):
    def __init__(self, folder: Path, port: int) -> None:
        self.session, self.token = Session(folder), secrets.token_urlsafe(24)
        self.routes = Routes(self.session)
        self.page = {each.name: each for each in (files(__package__) / "page").iterdir()}
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            raise InputError(f"port {port} cannot be used: {error.strerror}") from error

    def server_bind(self) -> None:
        """Without looking up this machine's name, which can take long."""
        socketserver.TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    def server_close(self) -> None:
        self.session.close()
        super().server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)

    @property
    def address(self) -> str:
        return f"http://{_LOOPBACK}:{self.server_port}/{self.token}/"


class _Handler(BaseHTTPRequestHandler):
    server: Listener
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def log_message(self, format: str, *args: Any) -> None:
        """Each line would hold the token."""

    def _send(self, status: HTTPStatus, kind: str, body: bytes, policy: str = _OF_THE_PAGE) -> None:
        self.send_response(status)
        headers = {
            "Content-Type": f"{kind}; charset=utf-8",
            "Content-Length": str(len(body)),
            "Content-Security-Policy": policy,
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }
        for header in (
            headers | ({"Connection": "close"} if self.close_connection else {})
        ).items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def _refuse(self, status: HTTPStatus, reason: str) -> None:
        self.close_connection = True  # its body has not been read
        self._send(status, "text/plain", reason.encode(errors="replace"))

    def _route(self) -> str | None:
        """What follows the token, or None once refused."""
        hosts = {f"{name}:{self.server.server_port}" for name in (_LOOPBACK, "localhost")}
        host, origin = self.headers.get("Host"), self.headers.get("Origin")
        token, _, route = urlsplit(self.path).path[1:].partition("/")
        if host not in hosts or origin not in (None, f"http://{host}"):
            self._refuse(HTTPStatus.FORBIDDEN, "The workbench answers only its own page.")
        elif not secrets.compare_digest(token.encode(), self.server.token.encode()):
            self._refuse(HTTPStatus.FORBIDDEN, "Open the address that `sitefx workbench` printed.")
        else:
            return unquote(route)
        return None

    def do_GET(self) -> None:
        if (route := self._route()) is None:
            return
        if own := self.server.page.get(route or "index.html"):
            self._send(HTTPStatus.OK, _TYPES[Path(own.name).suffix], own.read_bytes())
            return
        kind, _, name = route.partition("/")
        try:
            if kind == "report" and name.rpartition("/")[2] in ("report.html", "index.html"):
                found = "text/html", self.server.session.folder.path(name).read_bytes()
            elif kind == "zip" and DELIVERABLE in name.split("/") and ".." not in name.split("/"):
                found = "application/zip", _zipped(self.server.session.folder.path(name))
            else:
                raise InputError("there is no such page")
        except (InputError, OSError):
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page in this folder.")
        else:
            self._send(HTTPStatus.OK, *found, _OF_A_REPORT)

    def do_POST(self) -> None:
        """Bad input is an answer like any other, which the page shows."""
        if (route := self._route()) is None:
            return
        length, (kind, _, name) = self.headers.get("Content-Length", ""), route.partition("/")
        is_call = kind == "api" and name in self.server.routes
        if not (length.isascii() and length.isdigit() and (is_call or kind == "upload")):
            self._refuse(HTTPStatus.BAD_REQUEST, "The workbench takes no such request.")
            return
        if is_call and int(length) > _LARGEST_REQUEST:
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "The request is too large.")
            return
        try:
            if is_call:
                request = json.loads(self.rfile.read(int(length)))
                sender = self.headers.get("X-Tab", ""), self.headers.get("X-Revision", "")
                answer = self.server.routes.answer(name, request, *sender)
            else:
                answer = {"name": self.server.session.folder.receive(name, self.rfile, int(length))}
            text = json.dumps(answer, allow_nan=False)
        except Exception as error:
            self.close_connection |= not (is_call and isinstance(error, SitefxError))
            root = str(self.server.session.folder.root / "_")[:-1]
            text = json.dumps({"error": message_of(error).replace(root, "")})
        self._send(HTTPStatus.OK, "application/json", text.encode())
