"""A client of the Language Server Protocol, written from its specification and with no part of pygls."""

import json
import os
import re
import signal
import subprocess
import sys
from itertools import count
from queue import Queue
from threading import Thread

from .support import ROOT

PATIENCE = 120  # seconds, after which a message that has not come never will


class Client:
    """A running `qim lsp`. `published` has every set of diagnostics that it has sent."""

    def __init__(self, folder, *flags, encodings=None, command=("-m", "qimaera_cli", "lsp")):
        self.process = subprocess.Popen(
            [sys.executable, *command, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a job in the background ignores Ctrl-C
        )
        self.ids, self.versions = count(1), {}
        self.inbox, self.replies, self.published = Queue(), {}, []
        self.log = Queue()
        Thread(target=self._read, daemon=True).start()
        Thread(target=lambda: self.log.put(self.process.stderr.read()), daemon=True).start()
        capabilities = {"general": {"positionEncodings": encodings}} if encodings else {}
        self.capabilities = self.request("initialize", processId=None, capabilities=capabilities)["capabilities"]
        self.notify("initialized")

    def _read(self):
        """Anything on standard output that is no message ends the stream."""
        stream = self.process.stdout
        while length := re.fullmatch(rb"Content-Length: (\d+)\r\n", line := stream.readline()):
            while stream.readline().startswith(b"Content-Type: "):
                pass
            self.inbox.put(json.loads(stream.read(int(length[1]))))
        self.inbox.put(line)

    def _receive(self):
        message = self.inbox.get(timeout=PATIENCE)
        assert isinstance(message, dict), f"the server's output ended with {message}"
        if "id" in message:
            self.replies[message["id"]] = message
        else:
            assert message["method"] == "textDocument/publishDiagnostics", message
            self.published.append(message["params"])

    def send(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def notify(self, method, **params):
        self.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode())

    def request(self, method, **params):
        number = next(self.ids)
        self.send(json.dumps({"jsonrpc": "2.0", "id": number, "method": method, "params": params or None}).encode())
        while number not in self.replies:
            self._receive()
        assert "error" not in self.replies[number], self.replies[number]
        return self.replies.pop(number)["result"]

    def open(self, uri, text, language="yaml"):
        self.versions[uri] = 1
        self.notify(
            "textDocument/didOpen", textDocument={"uri": uri, "languageId": language, "version": 1, "text": text}
        )
        return uri

    def change(self, uri, text):
        self.versions[uri] += 1
        document = {"uri": uri, "version": self.versions[uri]}
        self.notify("textDocument/didChange", textDocument=document, contentChanges=[{"text": text}])

    def save(self, uri):
        self.notify("textDocument/didSave", textDocument={"uri": uri})

    def close(self, uri):
        del self.versions[uri]
        self.notify("textDocument/didClose", textDocument={"uri": uri})

    def at(self, feature, uri, line, character):
        position = {"line": line, "character": character}
        return self.request(f"textDocument/{feature}", textDocument={"uri": uri}, position=position)

    def diagnostics(self, uri, codes=None):
        """The latest diagnostics of a document's present version, as soon as there are any, or any with these codes."""
        while True:
            sets = [
                sent["diagnostics"]
                for sent in self.published
                if sent["uri"] == uri and self.versions.get(uri) in (None, sent["version"])
            ]
            if sets and codes in (None, [diagnostic["code"] for diagnostic in sets[-1]]):
                return sets[-1]
            self._receive()

    def ended(self):
        """The exit code and the log. The workers share the log's pipe, so it ends only when all of them have."""
        return self.process.wait(PATIENCE), self.log.get(timeout=PATIENCE).decode()

    def leave(self):
        self.request("shutdown")
        self.notify("exit")
        return self.ended()
