"""Beyond the paper: two ends that talk until the receiver has x."""

from .feedback import Receiver, Sender

__all__ = ["Receiver", "Sender"]
