"""The base of every validated description: config, study, data recipe."""

from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)

from yieldlab.support.errors import InputError, unknown


class Spec(BaseModel):
    """Refuses unknown keys with a suggestion."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    # Keys that were added after a release. Stored results hold checksums of their descriptions, so each of these is
    # written out only where it is given.
    later_keys: ClassVar[frozenset[str]] = frozenset()

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, handler: SerializerFunctionWrapHandler) -> Any:
        unused = self.later_keys - self.model_fields_set
        return {key: value for key, value in handler(self).items() if key not in unused}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in known:
                    raise unknown("key", key, known)
        return data

    @classmethod
    def parse(cls, data: Any, source: str) -> Self:
        """Validate `data`, naming `source` and the key in any error."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            lines = []
            for problem in error.errors():
                where = ".".join(map(str, problem["loc"]))
                lines.append(f"{source}: {where}{': ' if where else ''}{problem['msg'].removeprefix('Value error, ')}")
            raise InputError("\n".join(lines)) from None
