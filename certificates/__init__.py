"""The file formats: typed data, strict reading and whole-file writing."""

from certificates.certificate import Certificate, ImpossibilityCertificate, ScheduleCertificate
from certificates.documents import (
    load_certificate,
    load_instance,
    read_certificate,
    read_instance,
    save_certificate,
    write_certificate,
)
from certificates.errors import Malformed
from certificates.instance import Instance
from certificates.instance_writer import write_instance
from certificates.limits import Limits

__all__ = [
    "Certificate",
    "ImpossibilityCertificate",
    "Instance",
    "Limits",
    "Malformed",
    "ScheduleCertificate",
    "load_certificate",
    "load_instance",
    "read_certificate",
    "read_instance",
    "save_certificate",
    "write_certificate",
    "write_instance",
]
