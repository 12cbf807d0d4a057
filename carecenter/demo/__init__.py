"""A simulated day centre. No person or recording in it is real."""
