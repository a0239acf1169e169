"""A process that makes runs on request. It is started as a script, and so uses only the standard library.

Requests and replies are lines of JSON. When its parent goes, it kills itself and whatever it has started.
"""

import importlib.util
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

STDOUT, STDERR = "phibeta-stdout.txt", "phibeta-stderr.txt"


class Unusable(Exception):
    """The fault is in how the model is set up, so no run could succeed."""


def kill_tree(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(pid)], capture_output=True, check=False)
    else:
        os.killpg(pid, signal.SIGKILL)


def returned_values(result: Any, outputs: Sequence[str]) -> list[float]:
    """From a number, a sequence in the order of `outputs`, or a dict by name."""
    if result is None:
        raise ValueError("the function returned None")
    result = result.tolist() if hasattr(result, "tolist") else result
    if isinstance(result, bool):
        raise Unusable("the function returned true or false. Return a number, such as capacity less demand.")
    if isinstance(result, Mapping):
        for name in (name for name in outputs if name not in result):
            raise Unusable(f"the function returned no '{name}', only {', '.join(map(str, result))}. Set outputs.")
        result = [result[name] for name in outputs]
    values = list(result) if isinstance(result, list | tuple) else [result]
    if len(values) != len(outputs) or any(isinstance(value, str | list | tuple | complex) for value in values):
        raise Unusable(f"the function returned {repr(result)[:80]}, not one number for each of {', '.join(outputs)}.")
    return [float(value) for value in values]


def _loaded(file: str, name: str) -> Callable[..., Any]:
    path = Path(file).resolve()
    sys.path.insert(0, str(path.parent))
    try:
        spec = importlib.util.spec_from_file_location(path.stem, path)
        assert spec and spec.loader
        module = importlib.util.module_from_spec(spec)
        sys.modules.setdefault(path.stem, module)
        spec.loader.exec_module(module)
        function: Callable[..., Any] = getattr(module, name)
    except BaseException as error:
        traceback.print_exc()
        hint = " List the files that it needs under `files`." * isinstance(error, FileNotFoundError | ImportError)
        raise Unusable(f"importing {path.name} raised {type(error).__name__}: {error}.{hint}") from None
    return function


def _call(request: Mapping[str, Any], functions: dict[str, Callable[..., Any]]) -> dict[str, Any]:
    if not functions:
        functions["it"] = _loaded(request["file"], request["name"])
    leading = request["leading"]
    if request["vector"]:
        leading = [importlib.import_module("numpy").array(leading)]
    try:
        return {"values": returned_values(functions["it"](*leading, **request["keywords"]), request["outputs"])}
    except FileNotFoundError as error:
        traceback.print_exc()
        return {"failure": f"FileNotFoundError: {error} (a run sees only the files listed under `files`)"}
    except Unusable:
        raise
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        return {"failure": f"{type(error).__name__}: {error}"}


def _command(request: Mapping[str, Any]) -> dict[str, Any]:
    folder = Path(request["folder"])
    with open(folder / STDOUT, "wb") as out, open(folder / STDERR, "wb") as err:
        try:
            status = subprocess.call(request["command"], cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        except OSError as error:
            raise Unusable(f"cannot start {request['command'][0]}: {error.strerror}.") from None
    return {"status": status}


def main() -> None:
    # The model's own printing and reading must not touch the pipes.
    requests, replies = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in requests:
            waiting.put(line)
        kill_tree(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    functions: dict[str, Callable[..., Any]] = {}
    while request := json.loads(waiting.get()):
        try:
            reply = _command(request) if "command" in request else _call(request, functions)
        except Unusable as error:
            reply = {"unusable": str(error)}
        sys.stdout.flush()
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
