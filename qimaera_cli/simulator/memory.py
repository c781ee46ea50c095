"""Refusing a state that would not fit, before it is allocated."""

import os
from contextlib import suppress

from ..core.diagnostic import Fault, QimError, plural
from ..core.limits import Limit

_ALWAYS_FITS = 2**24
_SETTING = Limit("QIM_MAX_MEMORY_MB", 0, "MB")
_CONTAINER_FILES = (
    ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory.stat"),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/memory/memory.stat"),
)
_TOO_LARGE = Fault(
    "limit",
    "{what} needs {needed} of memory, and {available} is available",
    f"use fewer qubits, or give `simulate` `--precision single` or `--max-bond`; "
    f"{_SETTING.setting} sets how much qim may take",
)


def fits(needed: int) -> bool:
    return needed <= _ALWAYS_FITS or needed <= available_memory()


def require_memory(needed: int, what: str) -> None:
    if not fits(needed):
        raise too_large(what, needed, available_memory())


def too_large(what: str, needed: int, available: int) -> QimError:
    return _TOO_LARGE(what=what, needed=_amount(needed), available=_amount(available))


def available_memory() -> int:
    """The least of what the machine, a container and `ulimit` leave."""
    if _SETTING.value:
        return _SETTING.value * 2**20
    bounds = [2**36]
    with suppress(AttributeError, ValueError, OSError):
        bounds = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(OSError, KeyError):
        bounds.append(_table("/proc/meminfo")["MemAvailable:"] * 1024)
    for limit, usage in _CONTAINER_FILES:
        with suppress(OSError, ValueError), open(limit) as file:
            used = _table(usage)
            bounds.append(int(file.read()) - used.get("anon", used.get("total_rss", 0)))
    with suppress(ImportError, OSError, KeyError):
        import resource

        if (most := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            bounds.append(most - _table("/proc/self/status")["VmSize:"] * 1024)
    return max(0, min(bounds))


def _table(path: str) -> dict[str, int]:
    with open(path) as file:
        return {words[0]: int(words[1]) for words in map(str.split, file) if len(words) > 1 and words[1].isdigit()}


def _amount(size: int) -> str:
    if size >= 2**60:
        return f"2^{size.bit_length() - 1} bytes"
    power = max(2, (size.bit_length() - 1) // 10)
    return f"{size / 1024**power:.1f} {'  MGTP'[power]}iB"


def require_listing(count: int, what: str) -> None:
    """A result that is listed in Python objects takes far more room than its array did."""
    require_memory(400 * count, f"listing {plural(count, what)}")


def is_about_memory(error: QimError) -> bool:
    """And not about the length of an answer, which no other engine would shorten."""
    return any(each.help == _TOO_LARGE.help and not each.message.startswith("listing") for each in error.diagnostics)
