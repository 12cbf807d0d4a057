from datetime import UTC, datetime


def moment_of(second: float) -> datetime:
    return datetime.fromtimestamp(second, UTC)


def second_of(moment: datetime) -> int:
    return int(moment.timestamp())
