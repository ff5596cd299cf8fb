"""The manager's ML-DSA signature on an epoch (files.md, "Epochs and rosters")."""

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import mldsa

from .errors import Invalid

PUBLIC_KEY_BYTES = {44: 1312, 65: 1952, 87: 2592}
SIGNATURE_BYTES = {44: 2420, 65: 3309, 87: 4627}


def ml_dsa_level(security: int) -> int:
    """Which of ML-DSA-44, -65 and -87 goes with λ."""
    return 44 if security <= 128 else 65 if security <= 192 else 87


def check_ml_dsa(
    level: int, public_key: bytes, message: bytes, signature: bytes, context: bytes
) -> None:
    """Refuse a signature that is not the manager's."""
    key: mldsa.MLDSA44PublicKey | mldsa.MLDSA65PublicKey | mldsa.MLDSA87PublicKey
    if level == 44:
        key = mldsa.MLDSA44PublicKey.from_public_bytes(public_key)
    elif level == 65:
        key = mldsa.MLDSA65PublicKey.from_public_bytes(public_key)
    else:
        key = mldsa.MLDSA87PublicKey.from_public_bytes(public_key)
    try:
        key.verify(signature, message, context)
    except InvalidSignature:
        raise Invalid("the group's manager did not sign this epoch") from None
