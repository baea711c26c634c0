"""How a page's JSON becomes a call. A request is `{"ask": NAME, …arguments}`; its answer has `result` or `error`."""

import logging
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import ValidationError, validate_call
from pydantic_core import to_json

from autonomy.core.errors import InputError

_log = logging.getLogger(__name__)

Method = TypeVar("Method", bound=Callable[..., Any])
Handler = Callable[..., Any]


def request(method: Method) -> Method:
    """Let pages call this method. Their arguments are checked against its annotations."""
    checked = validate_call(method)
    vars(checked)["is_request"] = True
    return checked


def handlers_of(owner: object) -> dict[str, Handler]:
    return {name: getattr(owner, name) for name, member in vars(type(owner)).items() if hasattr(member, "is_request")}


def answer(handler: Handler, arguments: Mapping[str, Any]) -> str:
    try:
        return to_json({"result": handler(**arguments)}, inf_nan_mode="null", fallback=_plain).decode()
    except InputError as error:
        return refusal(str(error))
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        return refusal(f"The request is malformed ({'; '.join(faults)}).")
    except Exception as error:
        _log.exception("the viewer could not answer; the run is not affected")
        return refusal(f"The viewer failed ({type(error).__name__}: {error}).")


def refusal(reason: str) -> str:
    return to_json({"error": reason.encode(errors="replace").decode()}).decode()


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
