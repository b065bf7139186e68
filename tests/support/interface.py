"""What a later interface breaks of an earlier one. Both are records from scripts/public_interface.py."""

BY_POSITION = ("positional only", "positional or keyword", "var positional")
VARIADIC = ("var positional", "var keyword")
# Changes of kind after which every old call still works.
WIDER_KINDS = {
    ("method", "class method"),
    ("keyword only", "positional or keyword"),
    ("positional only", "positional or keyword"),
}


def breaks(old, new):
    """One sentence for each thing that worked with ``old`` and need not work with ``new``."""
    found = [*_library_breaks(old, new), *_command_breaks(old.get("commands", {}), new.get("commands", {}))]
    for group in ("link keys", "tabs", "lessons"):
        found += [f"{group}: {name} is gone" for name in old.get(group, ()) if name not in new[group]]
    return found


def _library_breaks(old, new):
    # It grows while it is walked: the members of each pair of types join it, under the path that reached them first.
    entries = [(path, entry, new["names"].get(path)) for path, entry in old["names"].items()]
    compared = set()
    for path, was, now in entries:
        if now is None:
            yield f"{path} is gone"
            continue
        yield from _entry_breaks(path, was, now)
        for key in was["types"]:
            successor = _successor(key, old["types"][key], {each: new["types"][each] for each in now["types"]})
            if successor is None:
                yield f"{path} no longer gives a {key}"
            elif (key, successor) not in compared:
                compared.add((key, successor))
                before, after = old["types"][key], new["types"][successor]
                owner = path + "()" * (was["kind"] in ("function", "method", "class method"))
                if "unpacks to" in before and before["unpacks to"] != after.get("unpacks to"):
                    yield f"{owner} no longer unpacks to {', '.join(before['unpacks to'])}"
                for name, member in before["members"].items():
                    entries.append((f"{owner}.{name}", member, after["members"].get(name)))


def _successor(key, described, candidates):
    """The type of the same name, or else the likest, since a type that is not exported may be renamed."""

    def likeness(candidate):
        return candidate == key, len(described["members"].keys() & candidates[candidate]["members"].keys())

    return max(candidates, key=likeness, default=None)


def _entry_breaks(path, was, now):
    if not _kind_holds(was, now):
        yield f"{path} has changed from {was['kind']} to {now['kind']}"
        return
    if not _value_holds(was.get("value"), now.get("value")):
        yield f"{path} has another value"
    yield from (f"{path} is no longer a {base}" for base in was.get("bases", ()) if base not in now["bases"])
    for name in now.get("abstract", ()):
        if name not in was["abstract"]:
            yield f"{path}: subclasses must now define {name}"
    yield from (f"{path}: {fault}" for fault in _parameter_breaks(was.get("parameters", []), now.get("parameters", [])))


def _parameter_breaks(old, new):
    # Callers cannot name *args or **kwargs, so those are matched by their kind.
    before, after = ({p["kind"] if p["kind"] in VARIADIC else p["name"]: p for p in each} for each in (old, new))
    for name, was in before.items():
        now = after.get(name)
        if now is None:
            yield f"parameter {was['name']} is gone"
        elif not _kind_holds(was, now):
            yield f"parameter {name} is now {now['kind']}"
        elif was["kind"] in BY_POSITION and old.index(was) != new.index(now):
            yield f"parameter {was['name']} has moved"
        elif "default" in was and "default" not in now:
            yield f"parameter {name} is now required"
        elif "default" in was and not _value_holds(was["default"], now["default"]):
            yield f"parameter {name} has another default"
    for name, now in after.items():
        if name not in before and name not in VARIADIC and "default" not in now:
            yield f"new parameter {name} is required"


def _kind_holds(was, now):
    return was["kind"] == now["kind"] or (was["kind"], now["kind"]) in WIDER_KINDS


def _value_holds(was, now):
    if isinstance(was, dict) and isinstance(now, dict):
        return all(name in now and _value_holds(value, now[name]) for name, value in was.items())
    return was == now


def _command_breaks(old, new):
    for command, flags in old.items():
        if command not in new:
            yield f"{command} is gone"
            continue
        for flag, now in new[command].items():
            if now["required"] and not flags.get(flag, {}).get("required"):
                yield f"{command} {flag} is now required"
        for flag, was in flags.items():
            yield from (f"{command} {flag} {fault}" for fault in _flag_breaks(was, new[command].get(flag)))


def _flag_breaks(was, now):
    if now is None:
        yield "is gone"
        return
    if now["values"] != was["values"]:
        yield "takes another number of values"
    if now["default"] != was["default"]:
        yield "has another default"
    if now["choices"] and not was["choices"]:
        yield "now takes only some values"
    elif now["choices"]:
        yield from (f"no longer takes {choice}" for choice in was["choices"] if choice not in now["choices"])
