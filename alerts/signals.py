from django.dispatch import Signal

# Sent inside the transaction with `alert`, when its evidence from before the impact has changed.
lead_up_changed = Signal()
