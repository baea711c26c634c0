"""Plain data that remembers where each value was written, through overrides and merges."""

from collections.abc import Iterable, Mapping
from typing import Any

from autonomy.core.errors import InputError, Place


class Table(dict[Any, Any]):
    """A mapping that knows its own place and that of each key."""

    def __init__(self, place: Place | None = None) -> None:
        super().__init__()
        self.place = place or Place()
        self.places: dict[Any, Place] = {}

    def put(self, key: Any, value: Any, place: Place) -> None:
        self[key], self.places[key] = value, place


class Items(list[Any]):
    """A list that knows its own place and that of each item."""

    def __init__(self, place: Place | None = None) -> None:
        super().__init__()
        self.place = place or Place()
        self.places: dict[Any, Place] = {}

    def add(self, value: Any, place: Place) -> None:
        self.places[len(self)] = place
        self.append(value)


def place_of(data: Any, *keys: Any, default: Place | None = None) -> Place:
    """Where `data[key][key]…` was written, or as near to that as is known. Steps that lead nowhere are skipped."""
    place = getattr(data, "place", None) or default or Place()
    for key in keys:
        if isinstance(data, Table | Items) and key in data.places:
            place, data = data.places[key], data[key]
    return place


def placed(data: Any, place: Place) -> Any:
    """Plain data as tables and items that were all written at `place`. Those that know their places keep them."""
    if isinstance(data, Table | Items):
        return data
    if isinstance(data, Mapping):
        table = Table(place)
        for key, value in data.items():
            table.put(key, placed(value, place), place)
        return table
    if isinstance(data, list):
        items = Items(place)
        for value in data:
            items.add(placed(value, place), place)
        return items
    return data


def plain(data: Any) -> Any:
    """The same data as ordinary dicts and lists."""
    if isinstance(data, dict):
        return {key: plain(value) for key, value in data.items()}
    return [plain(value) for value in data] if isinstance(data, list) else data


def merged(base: Any, changes: Any) -> Any:
    """`base` with `changes` laid over it: tables merge key by key, and anything else is replaced."""
    if not (isinstance(base, Table) and isinstance(changes, Table)):
        return changes
    result = Table(changes.place if changes.place.file else base.place)
    for key, value in base.items():
        result.put(key, value, base.places[key])
    for key, value in changes.items():
        result.put(key, merged(base.get(key), value), changes.places[key])
    return result


def with_value(data: Any, keys: Iterable[str], value: Any, place: Place) -> Any:
    """A copy of `data` with `value` at the end of `keys`. A number picks an item of a list."""
    key, *rest = keys
    if isinstance(data, Items):
        if not (key.isdecimal() and int(key) < len(data)):
            raise InputError.at(place, f"`{key}` is no item of a list of {len(data)}", "Count items from 0.")
        items = Items(data.place)
        for index, item in enumerate(data):
            if index != int(key):
                items.add(item, data.places[index])
            elif rest:
                items.add(with_value(item, rest, value, place), data.places[index])
            else:
                items.add(value, place)
        return items
    if data is not None and not isinstance(data, Table):
        raise InputError.at(place, f"`{data}` has no part `{key}`", "Set the whole value.")
    table = merged(data, Table()) if data is not None else Table(place)
    if rest:
        table.put(key, with_value(table.get(key), rest, value, place), table.places.get(key, place))
    else:
        table.put(key, value, place)
    return table
