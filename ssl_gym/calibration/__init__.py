"""Fitting the simulator's settings to recordings of a real ball and real robots."""

from ssl_gym.calibration.estimate import Estimate, Undetermined
from ssl_gym.calibration.fit import Calibration, calibrate
from ssl_gym.calibration.report import settings_text

__all__ = ["Calibration", "Estimate", "Undetermined", "calibrate", "settings_text"]
