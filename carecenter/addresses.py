from ipaddress import ip_address


def is_loopback(host: str) -> bool:
    """Whether a name or address, given without a port, can only mean this machine."""
    name = host.lower().strip("[]")
    try:
        address = ip_address(name)
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")
    return bool((getattr(address, "ipv4_mapped", None) or address).is_loopback)


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host
