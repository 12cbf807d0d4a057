"""Files that hold other files: compressed streams, archives, and the exports of phone apps."""
