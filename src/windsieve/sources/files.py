"""Fetches the new and changed files of a bucket or a server into the inbox, through fsspec."""

import filecmp
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import fsspec

from windsieve.config.sources import Source
from windsieve.digest import digest
from windsieve.errors import describe
from windsieve.ingest import inbox
from windsieve.ordering import natural_key
from windsieve.progress import listener
from windsieve.readers.formats.paths import is_ignored
from windsieve.sources.attempts import cache_folder
from windsieve.sources.errors import SourceDownError, SourceError, missing_driver
from windsieve.sources.secrets import Secrets
from windsieve.store import atomic
from windsieve.store.set_aside import set_aside
from windsieve.store.workspace import Workspace

_Info = dict[str, Any]
#: What the file systems call the facts that change with a file's content.
_VERSIONS = {"etag", "mtime", "lastmodified", "last-modified", "last_modified", "modify", "updated"}
_EXTRAS = {"s3": "s3", "s3a": "s3"}
_WEB = ("http", "https")
#: What could lead out of a folder, or may not be in a name, on Windows too.
_UNSAFE = re.compile(r'[/\\:*?"<>|%\x00-\x1f]|^\.|[. ]$')
_LONGEST_NAME = 200
_NO_METADATA = "AWS_EC2_METADATA_DISABLED"


@contextmanager
def _without_ec2_metadata() -> Iterator[None]:
    """Without keys, AWS's library would ask a cloud machine's metadata address for some."""
    with ExitStack() as stack:
        if _NO_METADATA not in os.environ:
            os.environ[_NO_METADATA] = "true"
            stack.callback(os.environ.pop, _NO_METADATA, None)
        yield


@_without_ec2_metadata()
def fetch_files(workspace: Workspace, source: Source, secrets: Secrets) -> None:
    """A file that fails stops no other. Its error is raised at the end."""
    remote = _Remote(secrets.url(str(source.url)), secrets.options(source.storage_options))
    stand_ins = secrets.stand_ins(str(source.url))
    cache = cache_folder(workspace, source) / "files.json"
    before, seen = atomic.read_cache(cache) or {}, {}
    if not (listed := remote.files()):
        listener().warn(f"Warning: no file matches the url of {source.name}.")
    errors: list[SourceError] = []
    try:
        for done, (path, info) in enumerate(listed.items()):
            listener().advance(f"Fetching from {source.name}", done, len(listed))
            names = (_local_name(stand_ins.get(name, name)) for name in remote.names(path))
            target, key = workspace.root.joinpath(source.folder, *names), digest(path)
            try:
                info = remote.described(path, info)
                if (version := _version(info)) is None or before.get(key) != version:
                    _download(workspace, remote, path, info, target)
                seen[key] = version
            except SourceError as error:
                errors.append(error)
                if sum(isinstance(one, SourceDownError) for one in errors) > 2:
                    break  # each further file would wait for its own timeout
    finally:
        atomic.write_json(cache, before | seen)
    listener().advance(f"Fetching from {source.name}", len(listed), len(listed))
    if errors:
        raise errors[0]


class _Remote:
    """The files that a URL names."""

    def __init__(self, url: str, options: dict[str, Any]) -> None:
        self._protocol = url.partition("://")[0]
        fresh = {"skip_instance_cache": True, "use_listings_cache": False}
        try:
            if self._protocol in _WEB:
                options = _with_web_timeouts(options)
            self._system, self._pattern = fsspec.url_to_fs(url, **fresh | options)
        except ImportError as error:
            package = "aiohttp" if self._protocol in _WEB else None
            raise missing_driver(error, _EXTRAS.get(self._protocol), package) from None
        except (ValueError, TypeError) as error:
            raise SourceError(f"its url or storage_options cannot be used: {error}") from None
        except OSError as error:  # some connect at once
            raise SourceDownError(f"it cannot be reached: {describe(error)}") from None

    def files(self) -> dict[str, _Info]:
        """Those that the pattern matches, or that the folder holds, but for the unfinished."""
        system, pattern = self._system, self._pattern
        wildcard = re.search(r"[*\[]" if self._protocol in _WEB else r"[*\[?]", pattern)
        top = pattern[: wildcard.start()].rpartition("/")[0] if wildcard else pattern.rstrip("/")
        with _explained(top):
            if wildcard:
                found = system.glob(pattern, detail=True)
            elif pattern.endswith("/") or system.info(pattern)["type"] == "directory":
                found = system.find(pattern, detail=True)
            else:
                return {pattern: system.info(pattern)}
            if not found:  # a search hides errors. In a bucket, an emptied folder is no error.
                system.ls(top.partition("/")[0] if self._protocol in _EXTRAS else f"{top}/")
        return {
            path: found[path]
            for path in sorted(found, key=natural_key)
            if found[path]["type"] != "directory"
            and not path.endswith("/")
            and not any(map(is_ignored, path.removeprefix(top).split("/")))
        }

    def names(self, path: str) -> list[str]:
        """A file's folders and its own name, any of which may name the turbine."""
        if self._protocol in _WEB:
            return [unquote(name) for name in urlsplit(path).path.lstrip("/").split("/")]
        return path.lstrip("/").split("/")

    def described(self, path: str, info: _Info) -> _Info:
        """A web server's list of files holds only their names."""
        with _explained(path):
            return info if _version(info) else dict(self._system.info(path))

    def download(self, path: str, info: _Info, target: Path) -> None:
        with _explained(path):
            self._system.get_file(path, str(target))
        if info.get("size") not in (None, target.stat().st_size):
            raise SourceDownError(f"{path} changed, or was cut short, while it was fetched.")


def _with_web_timeouts(options: dict[str, Any]) -> dict[str, Any]:
    """By default a silent server gets five minutes, and so does the longest download."""
    from aiohttp import ClientTimeout

    defaults = {"timeout": ClientTimeout(sock_connect=10, sock_read=60), "trust_env": True}
    return options | {"client_kwargs": defaults | options.get("client_kwargs", {})}


def _download(workspace: Workspace, remote: _Remote, path: str, info: _Info, target: Path) -> None:
    try:
        with atomic.replacing(target) as draft:
            remote.download(path, info, draft)
            if target.is_file() and not filecmp.cmp(draft, target, shallow=False):
                kept = set_aside(workspace.store, target)
                listener().warn(
                    f"Warning: {inbox.shown(workspace, target)} has changed at its source. The "
                    f"version that was waiting is now {inbox.shown(workspace, kept)}."
                )
    except OSError as error:
        raise SourceError(describe(error)) from None


def _version(info: _Info) -> str | None:
    """None if the server does not say when a file has changed."""
    facts = {name: str(value) for name, value in info.items() if name.lower() in _VERSIONS}
    return digest(facts, info.get("size")) if facts else None


def _local_name(name: str) -> str:
    """One name in a path: never `..`, and never one that the inbox passes over."""
    safe = _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", name)
    if len(os.fsencode(safe)) > _LONGEST_NAME:
        safe = f"{safe[:20]}{digest(name)}{quote(safe[-20:])}"[:_LONGEST_NAME]
    return f"%{safe}%" if not safe or is_ignored(safe) else safe


@contextmanager
def _explained(path: str) -> Iterator[None]:
    """Each file system has its own errors, and some report a dead server as a missing file."""
    try:
        yield
    except Exception as error:
        cause = error.__cause__ if isinstance(error, FileNotFoundError) else None
        cause = cause if isinstance(cause, OSError) or hasattr(cause, "status") else error
        status, words = getattr(cause, "status", None), describe(cause or error)
        if isinstance(cause, FileNotFoundError) or status == 404:
            raise SourceError(f"{path} was not found.") from None
        if isinstance(cause, PermissionError) or status in (401, 403) or "redentials" in words:
            raise SourceError(f"access to {path} was refused: {words}") from None
        if isinstance(cause, TypeError | ValueError):
            raise SourceError(f"its url or storage_options cannot be used: {words}") from None
        raise SourceDownError(f"{path} cannot be reached: {words}") from None
