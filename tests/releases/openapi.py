"""The changes to an OpenAPI schema that would break a program written against the old one."""

_FLOORS, _CEILINGS = ("minimum", "minLength", "minItems"), ("maximum", "maxLength", "maxItems")


class Comparison:
    def __init__(self, old, new):
        self._documents = old, new

    def breaks(self):
        old, new = self._documents
        for path, methods in old["paths"].items():
            for method, was in methods.items():
                now = new["paths"].get(path, {}).get(method)
                found = self._of_operation(was, now) if now else ["is gone"]
                yield from (f"{method.upper()} {path} {each}" for each in found)

    def _of_operation(self, was, now):
        if any(each not in now["security"] for each in was["security"]):
            yield "takes other credentials"
        yield from self._of_schema(_parameters(was), _parameters(now), "query", is_sent=True)
        bodies = was.get("requestBody", {}), now.get("requestBody", {})
        if bodies[1].get("required") and not bodies[0].get("required"):
            yield "needs a body"
        yield from self._of_content(*bodies, "body", is_sent=True)
        for status, answer in was["responses"].items():
            if status in now["responses"]:
                yield from self._of_content(answer, now["responses"][status], status, is_sent=False)
            elif status.startswith("2"):
                yield f"no longer answers {status}"

    def _of_content(self, was, now, place, is_sent):
        for kind, content in was.get("content", {}).items():
            if kind in now.get("content", {}):
                schemas = content["schema"], now["content"][kind]["schema"]
                yield from self._of_schema(*schemas, place, is_sent)
            else:
                yield f"{place} is no longer {kind}"

    def _of_schema(self, was, now, place, is_sent):
        """What is sent may only get looser, and what is answered only tighter."""
        was, now = map(_resolved, (was, now), self._documents)
        narrow, wide = (was, now) if is_sent else (now, was)
        if any(was.get(word) != now.get(word) for word in ("type", "format")):
            yield f"{place} has another type"
        if narrow.get("nullable") and not wide.get("nullable"):
            yield f"{place} is null where it was not, or must not be"
        if changed := set(wide.get("required", [])) - set(narrow.get("required", [])):
            yield f"{place} changes whether {min(changed)} is always there"
        # An answer's choices may grow: docs/api.md says so.
        choices = was.get("enum", [object()] if is_sent else [])
        if not set(choices) <= set(now.get("enum", choices)):
            yield f"{place} has lost a choice"
        if is_sent and _is_tighter(was, now):
            yield f"{place} has a tighter limit"
        parts = _parts(now)
        for name, part in _parts(was).items():
            if name in parts:
                yield from self._of_schema(part, parts[name], f"{place}.{name}", is_sent)
            else:
                yield f"{place}.{name} is gone"


def _parameters(operation):
    listed = operation.get("parameters", [])
    return {
        "properties": {each["name"]: each["schema"] for each in listed},
        "required": [each["name"] for each in listed if each.get("required")],
    }


def _resolved(schema, document):
    if "$ref" in schema:
        return _resolved(document["components"]["schemas"][schema["$ref"].split("/")[-1]], document)
    if "allOf" in schema:
        (only,) = schema["allOf"]
        return _resolved(only, document) | schema
    return schema


def _parts(schema):
    parts = dict(schema.get("properties", {}))
    parts |= {
        w: schema[w] for w in ("items", "additionalProperties") if isinstance(schema.get(w), dict)
    }
    return parts | dict(enumerate(schema.get("oneOf", []) + schema.get("anyOf", [])))


def _is_tighter(was, now):
    endless = float("inf")
    return any(now.get(word, -endless) > was.get(word, -endless) for word in _FLOORS) or any(
        now.get(word, endless) < was.get(word, endless) for word in _CEILINGS
    )
