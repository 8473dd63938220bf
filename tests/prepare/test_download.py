"""Public files, from a server on loopback that the test starts."""

import gzip
import hashlib
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from homespread.errors import InputError
from homespread.files import checksum
from homespread.prepare.download import fetch
from homespread.study.schema import DataTable
from homespread.study.study import load_study
from support.formats import output, program
from support.real_data import real_file
from support.workflow import ROOT, Analysis, refused, succeeded, tiny_people

CONTENT = "\n".join(tiny_people()).encode()
SHA256 = hashlib.sha256(CONTENT).hexdigest()
PACKED = dict.fromkeys(["/packed.csv", "/people.csv.gz"], gzip.compress(CONTENT, mtime=0))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        body = CONTENT + b"\n" * (self.path == "/changed.csv")
        self.send_response(404 if self.path == "/gone.csv" else 200)
        if self.path in PACKED:
            body = PACKED[self.path]
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if self.path == "/broken.csv" else body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_a_file_is_downloaded_once(tmp_path, server):
    table = DataTable(url=f"{server.url}/people.csv", sha256=SHA256.upper())
    for _ in range(2):
        fetch(table, tmp_path / "people.csv", None)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [CONTENT]
    assert server.asked == ["/people.csv"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("changed.csv", f"has the checksum [0-9a-f]{{64}}, not {SHA256}"),
        ("broken.csv", "the download broke off"),
        ("gone.csv", "the server answered 404 Not Found"),
    ],
)
def test_a_bad_download_leaves_no_file(tmp_path, server, name, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        fetch(DataTable(url=f"{server.url}/{name}", sha256=SHA256), tmp_path / name, None)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "content"), [("packed.csv", CONTENT), ("people.csv.gz", PACKED["/people.csv.gz"])]
)
def test_a_content_encoding_may_be_the_transfer_s_or_the_file_s(tmp_path, server, name, content):
    table = DataTable(url=f"{server.url}/{name}", sha256=hashlib.sha256(content).hexdigest())
    fetch(table, tmp_path / name, None)
    assert (tmp_path / name).read_bytes() == content


def test_a_bad_certificate_is_named(tmp_path):
    pem = tmp_path / "own.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1"
    output(program("openssl"), *request.split(), "-keyout", pem, "-out", tmp_path / "own.crt")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.crt", pem)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.handle_request, daemon=True).start()
        table = DataTable(url=f"https://127.0.0.1:{server.server_port}/people.csv", sha256=SHA256)
        with pytest.raises(InputError, match="certificate is not trusted"):
            fetch(table, tmp_path / "people.csv", None)


def test_a_refused_connection_leaves_no_file(tmp_path):
    with socket.socket() as held:  # The port is ours throughout, and nothing listens on it.
        held.bind(("127.0.0.1", 0))
        table = DataTable(url=f"http://127.0.0.1:{held.getsockname()[1]}/people.csv", sha256=SHA256)
        with pytest.raises(InputError, match=r'there is no network.*"mirror"'):
            fetch(table, tmp_path / "people.csv", None)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("mirrored", [True, False])
def test_a_mirror_is_searched_by_checksum_and_not_by_name(tmp_path, server, mirrored):
    (tmp_path / "mirror/deep").mkdir(parents=True)
    (tmp_path / "mirror/people.csv").write_bytes(b"another file")
    (tmp_path / "mirror/deep/renamed").write_bytes(CONTENT * mirrored)
    table = DataTable(url=f"{server.url}/people.csv", sha256=SHA256)
    fetch(table, tmp_path / "people.csv", str(tmp_path / "mirror"))
    assert (tmp_path / "people.csv").read_bytes() == CONTENT
    assert bool(server.asked) != mirrored


def test_a_mirror_that_is_not_a_folder(tmp_path, server):
    table = DataTable(url=f"{server.url}/people.csv", sha256=SHA256)
    with pytest.raises(InputError, match="is not a folder"):
        fetch(table, tmp_path / "people.csv", str(tmp_path / "mirorr"))


@pytest.mark.slow
def test_check_downloads_a_study_s_file_or_says_why_not(tmp_path, server):
    analysis = Analysis.create(tmp_path)
    analysis.people.unlink()
    analysis.edit("path: people.csv", f'url: "{server.url}/broken.csv", sha256: {SHA256}')
    assert "tiny.yaml, line 5: cannot download" in refused(analysis.command("check"))
    assert not any(path.read_bytes() == CONTENT[:100] for path in tmp_path.rglob("*.csv"))
    analysis.edit("broken.csv", "people.csv")
    assert "tiny is ready to run" in succeeded(analysis.command("check")).stdout


@pytest.mark.parametrize("name", ["hong-kong", "hong-kong-npi"])
def test_a_bundled_public_study_has_the_checksums_of_the_real_files(name):
    for table in load_study(ROOT / "data" / name / f"{name}.yaml").file.data.values():
        assert checksum(real_file(table)) == table.sha256
