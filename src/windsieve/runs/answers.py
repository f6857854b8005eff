"""An operator's answer to findings: `accept`, `dismiss`, and taking either back."""

import re
import textwrap
import tomllib
from collections.abc import Sequence

from windsieve.errors import InputError
from windsieve.findings.finding import Finding, Status
from windsieve.findings.succession import declarations_of, is_declared
from windsieve.store.findings import findings_lock, read_findings, replace_findings
from windsieve.store.user_files import rewrite
from windsieve.store.workspace import SETTINGS_FILE, Workspace


def accept(workspace: Workspace, ids: Sequence[str] | None) -> list[Finding]:
    """Add these findings' declarations to the settings; with None, those of all that are open.

    The file is added to, so all that is in it stays as it was written.
    """
    with findings_lock(workspace):
        held = read_findings(workspace)
        chosen = [one for one in held if one.status == "open" and one.declaration]
        if ids is not None:
            chosen = _named(held, ids)
        for one in chosen:
            if not one.declaration:
                raise InputError(
                    f"{one.finding_id} has no declaration, so nothing was accepted. Once you have "
                    f"seen to it, run `windsieve dismiss {one.finding_id}`."
                )
        settings = Workspace(workspace.root).settings  # as they are now, under the lock
        if new := [one for one in chosen if not is_declared(one, settings)]:
            settings.under(declarations_of(new))  # refuses one that contradicts the file
            _append(workspace, new)
        chosen = [one for one in chosen if one in new or one.status != "accepted"]
        return _answer(workspace, held, chosen, "accepted")


def dismiss(workspace: Workspace, ids: Sequence[str]) -> list[Finding]:
    """Keep these findings from coming back, unless they grow."""
    with findings_lock(workspace):
        held = read_findings(workspace)
        chosen = _named(held, ids)
        for one in chosen:
            if one.status == "accepted" and is_declared(one, workspace.settings):
                raise InputError(
                    f"{one.finding_id} was accepted. Take its lines out of {SETTINGS_FILE} first."
                )
        return _answer(workspace, held, chosen, "dismissed")


def reopen(workspace: Workspace, finding_id: str) -> None:
    """Take back an answer, and an accepted finding's declaration with it."""
    with findings_lock(workspace):
        held = read_findings(workspace)
        [one] = _named(held, [finding_id])
        if one.status == "accepted" and is_declared(one, Workspace(workspace.root).settings):
            _take_out(workspace, one)
        _answer(workspace, held, [one], "open")


def _named(held: Sequence[Finding], ids: Sequence[str]) -> list[Finding]:
    by_id = {one.finding_id: one for one in held}
    wanted = dict.fromkeys(name.strip().lower() for name in ids)
    if unknown := [name for name in wanted if name not in by_id]:
        raise InputError(
            f"there is no finding {unknown[0]!r}, so nothing was changed. "
            "`windsieve findings` lists them."
        )
    return [by_id[name] for name in wanted]


def _answer(
    workspace: Workspace, held: Sequence[Finding], chosen: Sequence[Finding], status: Status
) -> list[Finding]:
    answered = [one.model_copy(update={"status": status}) for one in chosen]
    replace_findings(workspace, held, [*(one for one in held if one not in chosen), *answered])
    return answered


def _append(workspace: Workspace, findings: Sequence[Finding]) -> None:
    path, added = workspace.root / SETTINGS_FILE, ""
    for one in findings:
        about = "".join(c if c.isprintable() else " " for c in f"{one.subject}: {one.message}")
        comment = textwrap.fill(
            about, 100, initial_indent=f"# {one.finding_id} ", subsequent_indent="# "
        )
        added += f"\n{comment}\n{one.declaration}"

    def append(before: bytes) -> bytes:
        more = added if before.endswith(b"\n") else f"\n{added}"
        after = before + (more.replace("\n", "\r\n") if b"\r\n" in before else more).encode()
        try:
            tomllib.loads(after.decode("utf-8-sig"))
        except tomllib.TOMLDecodeError:
            raise InputError(
                f"{path} has `modes = [...]` or `changes = [...]`, which cannot be added to. Write "
                "each as a [[modes]] or [[changes]] table, and accept again."
            ) from None
        return after

    rewrite(path, append)


def _take_out(workspace: Workspace, finding: Finding) -> None:
    """Remove what `_append` wrote, unless someone has changed it or added to its table."""
    lines = r"\r?\n".join(map(re.escape, finding.declaration.strip().splitlines()))
    comment = rf"(# {finding.finding_id} .*\n(# .*\n)*)?"
    written = rf"(^\r?\n)?^{comment}{lines}\r?(\n|\Z)(?=(\s|#.*\n)*(\[|#.*\Z|\Z))"

    def take_out(before: bytes) -> bytes:
        after, count = re.subn(written.encode(), b"", before, count=1, flags=re.M)
        if not count:
            raise InputError(
                f"the lines of {finding.finding_id} have been edited in {SETTINGS_FILE}. Take "
                "them out there."
            )
        return after

    rewrite(workspace.root / SETTINGS_FILE, take_out)
