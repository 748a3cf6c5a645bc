"""What every table of the rig file has in common."""

from pydantic import BaseModel, ConfigDict


class Spec(BaseModel):
    """A table of the rig file: immutable, and with no unknown keys.

    Validators raise `ReduceError`'s text as `ValueError`; the loader adds the file and the key.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)
