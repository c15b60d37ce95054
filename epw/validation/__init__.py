"""Where the two paths meet: the thesis's statements as claims, and the audit of accuracy."""

from epw.validation.accuracy import Accuracy, audit
from epw.validation.verification import Verdict, verify
from epw.validation.wave_sets import WaveAudit, audit_waves

__all__ = ["Accuracy", "Verdict", "WaveAudit", "audit", "audit_waves", "verify"]
