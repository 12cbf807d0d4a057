"""What one log may hold. Thirty days at 100 Hz are 259 million samples, and 13 GB of CSV."""

# Of the file, and of what it unpacks to.
MAX_LOG_BYTES = 50_000_000_000
MAX_SAMPLES = 1_000_000_000
MAX_COUNTS = 2_000_000
MAX_LINE_BYTES = 1 << 20
MAX_SPAN_DAYS = 3660
MAX_GAPS = 500_000
RATES_HZ = (0.5, 5000)
# The most samples that one step of the work takes into memory.
MAX_AT_ONCE = 2_000_000
