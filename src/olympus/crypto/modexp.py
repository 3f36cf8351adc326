"""base^exponent mod N in constant time, for a secret exponent and an odd modulus.

OpenSSL's routine is about twice as fast as GMP's, but is not reachable on every platform. Python's own `pow` is
neither fast nor constant-time.
"""

import ctypes
import importlib
import weakref
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache

import gmpy2

Power = Callable[[int], int]
Backend = Callable[[int, int], Power]

_POINTER = ctypes.c_void_p
_SIGNATURES: dict[str, tuple[type | None, list[type]]] = {
    "BN_clear_free": (None, [_POINTER]),
    "BN_bin2bn": (_POINTER, [ctypes.c_char_p, ctypes.c_int, _POINTER]),
    "BN_bn2binpad": (ctypes.c_int, [_POINTER, ctypes.c_char_p, ctypes.c_int]),
    "BN_CTX_new": (_POINTER, []),
    "BN_CTX_free": (None, [_POINTER]),
    "BN_mod_exp_mont_consttime": (ctypes.c_int, [_POINTER] * 6),
}


def best_backend() -> Backend:
    return gmp_power if _libcrypto() is None else OpenSslPower


def gmp_power(exponent: int, modulus: int) -> Power:
    return lambda base: int(gmpy2.powmod_sec(base, exponent, modulus))


class OpenSslPower:
    """Safe to call from several threads: the shared numbers are only read."""

    def __init__(self, exponent: int, modulus: int) -> None:
        library = _libcrypto()
        if library is None:
            raise OSError("the OpenSSL library that Python links cannot be reached on this platform")
        self._lib = library
        self._size = (modulus.bit_length() + 7) // 8
        owned = ExitStack()
        weakref.finalize(self, owned.close)
        self._exponent = self._number(exponent, owned)
        self._modulus = self._number(modulus, owned)

    def __call__(self, base: int) -> int:
        lib, output = self._lib, ctypes.create_string_buffer(self._size)
        with ExitStack() as owned:
            context = _allocated(lib.BN_CTX_new())
            owned.callback(lib.BN_CTX_free, context)
            result, number = self._number(0, owned), self._number(base, owned)
            done = lib.BN_mod_exp_mont_consttime(result, number, self._exponent, self._modulus, context, None)
            if done != 1 or lib.BN_bn2binpad(result, output, self._size) != self._size:
                raise ArithmeticError("OpenSSL could not exponentiate")
        return int.from_bytes(output.raw)

    def _number(self, value: int, owned: ExitStack) -> int:
        data = value.to_bytes((value.bit_length() + 7) // 8)
        number = _allocated(self._lib.BN_bin2bn(data, len(data), None))
        owned.callback(self._lib.BN_clear_free, number)
        return number


def _allocated(pointer: int | None) -> int:
    if not pointer:
        raise MemoryError
    return pointer


@cache
def _libcrypto() -> ctypes.CDLL | None:
    """The libcrypto behind Python's own hashlib. Never one found by name: macOS aborts a process that loads its own."""
    try:
        library = ctypes.CDLL(importlib.import_module("_hashlib").__file__)
        for name, (result, arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except (ImportError, AttributeError, OSError):
        return None
    return library
