"""What programs may rely on besides the API: addresses, options and Python names."""

import inspect
import io
import re
from contextlib import redirect_stdout, suppress
from importlib import import_module

from django.urls import URLResolver, get_resolver

from carecenter import cli
from rockbox import _cli as rockbox_cli

_OF_MOTION = ["", ".activity", ".comparison", ".falls", ".location", ".readers", ".recognition"]
MODULES = [f"motion{name}" for name in _OF_MOTION]
MODULES += [f"rockbox.{name}" for name in ("advertisement", "decoders", "reading", "rockband")]


def addresses(patterns=None, prefix="/"):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + re.sub("<.*?>", "*", str(each.pattern))
        yield from addresses(each.url_patterns, route) if isinstance(each, URLResolver) else [route]


def options():
    commands = {f"carecenter {name}": (cli.main, [name]) for name in cli._COMMANDS}
    for command, (main, arguments) in (commands | {"rockbox": (rockbox_cli.main, [])}).items():
        with redirect_stdout(io.StringIO()) as usage, suppress(SystemExit):
            main([*arguments, "--help"])
        yield from (f"{command} {flag}" for flag in re.findall(r"--[a-z-]+", usage.getvalue()))


def names():
    """Each public name with how it is called, or None."""
    for module in map(import_module, MODULES):
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        for name in getattr(module, "__all__", [n for n in own if not n.startswith("_")]):
            path, value = f"{module.__name__}.{name}", getattr(module, name)
            yield path, _signature(value)
            if inspect.isclass(value) and value.__module__.startswith(("motion", "rockbox")):
                for member in (each for each in vars(value) if not each.startswith("_")):
                    yield f"{path}.{member}", _signature(vars(value)[member])


def _signature(value):
    is_ours = getattr(value, "__module__", "").startswith(("motion", "rockbox"))
    if not (is_ours and (inspect.isfunction(value) or hasattr(value, "__dataclass_fields__"))):
        return None
    if not callable(value):
        return None
    parameters = inspect.signature(value).parameters.values()
    return {
        "in order": [each.name for each in parameters if each.kind != each.KEYWORD_ONLY],
        "all": [each.name for each in parameters],
        "needed": [each.name for each in parameters if each.default is each.empty],
    }


def surface():
    return dict.fromkeys(sorted({*addresses(), *options()})) | dict(names())


def breaks(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name} is gone"
        elif was and not (
            (now := new[name])
            and now["in order"][: len(was["in order"])] == was["in order"]
            and set(was["all"]) <= set(now["all"])
            and set(now["needed"]) <= set(was["needed"])
        ):
            yield f"{name} is called differently"
