"""Whole instances and certificates, to and from JSON values, text and files."""

from typing import Any

from certificates import instance_reader
from certificates.certificate import Certificate
from certificates.files import FilePath, format_json, parse_json, read_bytes, write_files
from certificates.instance import Instance
from certificates.kinds.polytope import as_upper_bounds
from certificates.layout import CERTIFICATE
from certificates.limits import DEFAULT_LIMITS, Limits
from certificates.values import plain_instance


def read_instance(value: Any, at: str = "", limits: Limits = DEFAULT_LIMITS) -> Instance:
    """Read an instance in its JSON form, where arrays, Series, DataFrames and any real numbers may stand."""
    return read_input_instance(plain_instance(value, at), at, limits)


def read_input_instance(value: Any, at: str = "", limits: Limits = DEFAULT_LIMITS) -> Instance:
    """Read parsed JSON. Unlike a certificate's instance, it may bound a polytope's rows from below."""
    match value:
        case {"uncertainty": {"kind": "polytope", "constraints": list(rows)} as stated}:
            rows = as_upper_bounds(rows, f"{at}/uncertainty/constraints", limits)
            value = value | {"uncertainty": stated | {"constraints": rows}}
    return instance_reader.read_instance(value, at, limits)


def read_certificate(value: Any, limits: Limits = DEFAULT_LIMITS) -> Certificate:
    """Read parsed JSON. This checks the shape, and none of the claims."""
    certificate: Certificate = CERTIFICATE.read(value, "", limits)
    return certificate


def write_certificate(certificate: Certificate) -> dict[str, Any]:
    value: dict[str, Any] = CERTIFICATE.write(certificate)
    return value


def format_certificate(certificate: Certificate) -> str:
    return format_json(write_certificate(certificate)) + "\n"


def load_instance(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> Instance:
    return read_input_instance(parse_json(read_bytes(path, limits), limits), "", limits)


def load_certificate(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> Certificate:
    return read_certificate(parse_json(read_bytes(path, limits), limits), limits)


def save_certificate(certificate: Certificate, path: FilePath) -> None:
    """Write the file whole, or leave what was there."""
    write_files({path: format_certificate(certificate)})
