"""What every table of a scenario shares: strict types, and the spellings that it forgives."""

from typing import Annotated, Any, get_args

from pydantic import BaseModel, ConfigDict, Field, model_validator

Fraction = Annotated[float, Field(ge=0, le=1)]
Angle = Annotated[float, Field(ge=-3600, le=3600)]
ObjectName = Annotated[int, Field(ge=1)] | Annotated[str, Field(pattern=r"\S")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _choices_in_any_case(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        fields = cls.model_fields
        return {
            key: _as_listed(value, fields[key].annotation) if key in fields else value
            for key, value in keys.items()
        }


def _as_listed(value: Any, kind: Any) -> Any:
    """The spelling of `value` among the literals anywhere in the type `kind`, if it is there."""
    if isinstance(value, list):
        return [_as_listed(x, kind) if isinstance(x, str) else x for x in value]
    if isinstance(value, str):
        if isinstance(kind, str) and kind.lower() == value.lower():
            return kind
        for part in get_args(kind):
            value = _as_listed(value, part)
    return value


def dotted_keys(tables: Any) -> Any:
    """A table of tables, by dotted keys. TOML nests those that are written without quotes."""
    if not isinstance(tables, dict):
        return tables
    flat: dict[str, Any] = {}
    for key, value in tables.items():
        if isinstance(value, dict) and value and all(isinstance(x, dict) for x in value.values()):
            flat |= {f"{key}.{inner}": table for inner, table in dotted_keys(value).items()}
        else:
            flat[key] = value
    return flat
