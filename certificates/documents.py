"""Whole instances and certificates, to and from JSON values, text and files."""

from typing import Any

from certificates.certificate import Certificate
from certificates.files import FilePath, format_json, parse_json, read_bytes, write_files
from certificates.instance import Instance
from certificates.instance_reader import read_instance
from certificates.layout import CERTIFICATE
from certificates.limits import DEFAULT_LIMITS, Limits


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
    return read_instance(parse_json(read_bytes(path, limits), limits), "", limits)


def load_certificate(path: FilePath, limits: Limits = DEFAULT_LIMITS) -> Certificate:
    return read_certificate(parse_json(read_bytes(path, limits), limits), limits)


def save_certificate(certificate: Certificate, path: FilePath) -> None:
    """Write the file whole, or leave what was there."""
    write_files({path: format_certificate(certificate)})
