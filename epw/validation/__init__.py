"""Where the two paths meet: the thesis's statements as claims, the audits, and proved errors."""

from epw.validation.accuracy import Accuracy, audit
from epw.validation.certificate import certify
from epw.validation.verification import Verdict, verify
from epw.validation.wave_sets import WaveAudit, audit_waves

__all__ = ["Accuracy", "Verdict", "WaveAudit", "audit", "audit_waves", "certify", "verify"]
