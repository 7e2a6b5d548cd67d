"""Reads, watches and steers a Plantward node."""

from .client import Client
from .model import Alarm, ApiError, NotDone, Outcome, Quality, Sample, Value

__all__ = ["Alarm", "ApiError", "Client", "NotDone", "Outcome", "Quality", "Sample", "Value"]
