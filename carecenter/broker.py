import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry


def impatient_client() -> redis.Redis:
    """For looking at a broker that may be down."""
    return redis.Redis.from_url(
        settings.CELERY_BROKER_URL,
        socket_connect_timeout=2,
        socket_timeout=2,
        retry=Retry(NoBackoff(), 0),
    )
