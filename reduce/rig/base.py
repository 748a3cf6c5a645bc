"""What every table of the rig file has in common."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from reduce.errors import ReduceError, suggest


class Spec(BaseModel):
    """A table of the rig file: immutable, and with no unknown keys.

    Validators raise `ValueError` with the cause and the remedy; the loader adds the file and the key.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, written: Any) -> Any:
        if isinstance(written, Mapping):
            check_keys(written, *(field.alias or name for name, field in cls.model_fields.items()))
        return written

    def stated(self, *keys: str) -> list[str]:
        """Those of the keys that have a value."""
        return [key for key in keys if getattr(self, key) not in (None, ())]

    def one_of(self, *keys: str) -> str:
        stated = self.stated(*keys)
        if len(stated) != 1:
            cause = f"{' and '.join(stated)} cannot go together" if stated else "a key is missing"
            raise ValueError(f"{cause}. Give one of: {', '.join(keys)}.")
        return stated[0]

    def keys_for(
        self, what: str, among: tuple[str, ...], needs: tuple[str, ...], may: tuple[str, ...] = ()
    ) -> None:
        """Of the keys `among`, insist on those that `what` needs, and refuse those that it has no use for."""
        stated = self.stated(*among)
        for key in stated:
            if key not in needs + may:
                takes = f" It takes: {', '.join(needs + may)}." if needs + may else ""
                raise ValueError(f'"{key}" does not belong to {what}. Remove it.{takes}')
        for key in needs:
            if key not in stated:
                raise ValueError(f'"{key}" is missing. Add it: {what} needs {" and ".join(needs)}.')


def check_keys(written: Mapping[str, Any], *keys: str) -> None:
    for key in written:
        if key not in keys:
            raise ValueError(f'"{key}" is not a key here. {suggest(str(key), keys)}')


def as_list(written: Any) -> Any:
    """One item may stand for a list of one."""
    return written if isinstance(written, list | tuple) else [written]


def column_name(written: Any) -> str | int:
    if (type(written) is int and written > 0) or (isinstance(written, str) and written.strip()):
        return written
    raise ReduceError(f"{written!r} is not a column", "Give its name in quotes, or its number from 1.")
