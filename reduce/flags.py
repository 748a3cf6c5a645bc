"""Flags: what a user should know before trusting a number."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    """A stable code for programs, and a message that gives the evidence and what to check."""

    code: str
    message: str

    def to_dict(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}
