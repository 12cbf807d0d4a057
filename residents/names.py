import unicodedata


def folded(text: str) -> str:
    """For comparing what people typed, without regard to case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
