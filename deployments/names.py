"""The name of a workspace's deployments, on a server that other workspaces may share."""

import re
from pathlib import Path

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import VariableCreate
from prefect.client.schemas.responses import DeploymentResponse
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound

from windsieve.digest import digest
from windsieve.store.workspace import SETTINGS_FILE, Workspace, slug


def deployment_name(client: SyncPrefectClient, workspace: Workspace, *, own_server: bool) -> str:
    """The folder's name in ASCII. If another workspace has that, one with a hash of the path."""
    root, plain = str(workspace.root), slug(workspace.root.name).rpartition("-")[0]
    words = re.findall(r"\w+", workspace.root.name.lower())
    unique = "-".join([*words, digest(root)[:6]])
    if _deployed(client, unique):
        return unique
    if own_server:  # its database moves with it, so its claim holds under any path
        return plain if _claim(client, plain, "this server's workspace") else unique
    if (held := _deployed(client, plain)) is None:
        return plain if _claim(client, plain, root) else unique
    owner = str(held.parameters.get("workspace", ""))
    has_moved = bool(owner) and held.paused and not Path(owner, SETTINGS_FILE).exists()
    return plain if owner == root or has_moved else unique


def _deployed(client: SyncPrefectClient, name: str) -> DeploymentResponse | None:
    try:
        return client.read_deployment_by_name(f"nightly/{name}")
    except ObjectNotFound:
        return None


def _claim(client: SyncPrefectClient, name: str, claimant: str) -> bool:
    """Two workspaces may start at once. Both could make a deployment, but only one a variable."""
    variable = f"windsieve-deployment-{name}"
    try:
        client.create_variable(VariableCreate(name=variable, value=claimant, tags=["windsieve"]))
    except ObjectAlreadyExists:
        claim = client.read_variable_by_name(variable)
        return claim is not None and claim.value == claimant
    return True
