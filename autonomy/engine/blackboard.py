"""One runtime's part of py_trees' blackboard, which is global to the process."""

import uuid
from typing import Any

import py_trees
from py_trees.blackboard import Blackboard as Shared
from py_trees.common import Access


class Blackboard:
    """Keys under a namespace of their own, where py_trees' tools can watch them, until `release`."""

    def __init__(self) -> None:
        self.now = 0.0
        self.written: dict[str, Any] = {}  # since the runtime last took them
        self._prefix = f"/autonomy_{uuid.uuid4().hex[:8]}/"
        self._client = py_trees.blackboard.Client(name="autonomy")
        self._adopted: list[py_trees.blackboard.Client] = []
        self._written_at: dict[str, float] = {}

    def get(self, key: str) -> Any:
        """The key's value, or None."""
        return Shared.storage.get(self._prefix + key)

    def age(self, key: str) -> float:
        """Seconds since the key was written. What an adopted client wrote has no age."""
        return self.now - self._written_at.get(key, self.now)

    def set(self, key: str, value: Any) -> None:
        if key not in self._written_at:
            self._client.register_key(self._prefix + key, Access.WRITE)
        # A client's own `set` costs several times a trivial leaf's tick.
        Shared.storage[self._prefix + key] = self.written[key] = value
        self._written_at[key] = self.now

    def snapshot(self) -> dict[str, Any]:
        ours = [(key, value) for key, value in list(Shared.storage.items()) if key.startswith(self._prefix)]
        return {key.removeprefix(self._prefix): value for key, value in ours}

    def adopt(self, client: py_trees.blackboard.Client, rename: Any) -> None:
        """Move the keys of a plain py_trees behaviour's client in here. `rename` gives a key's name in the tree."""
        if not any(client is known for known in self._adopted):
            self._adopted.append(client)
        accesses = ((client.read, Access.READ), (client.write, Access.WRITE), (client.exclusive, Access.WRITE))
        outside = {key: client.remappings[key] for keys, _ in accesses for key in keys}
        for key, old in outside.items():
            if old.startswith(self._prefix):
                continue
            wanted = [access for keys, access in accesses if key in keys]
            name, value = rename(old.lstrip("/")), Shared.storage.get(old)
            client.unregister_key(key, clear=True)
            for access in wanted:
                client.register_key(key, access, remap_to=self._prefix + name)
            if value is not None and Access.WRITE in wanted:
                Shared.storage[self._prefix + name] = value

    def release(self) -> None:
        for client in (*self._adopted, self._client):
            client.unregister(clear=True)
        for key in self.snapshot():
            del Shared.storage[self._prefix + key]
