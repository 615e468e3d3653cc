"""What a study needs to live in a Git repository, and to be rebuilt there on every push."""

import base64
import hashlib
import io
import json
import sys
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from yieldlab.audit.archive import installable_files
from yieldlab.version import __version__

_TEMPLATES = Path(__file__).with_name("templates")
WORKFLOW = ".github/workflows/rebuild.yml"
_WHEEL = f"vendor/yieldlab-{__version__}-py3-none-any.whl"


def repository_files() -> dict[str, bytes]:
    """Return each file's content, by its path in the study's folder."""
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    address = _git_address()
    heading = [f"# The versions with which this study was started, on Python {python}."]
    lines = [*heading, address or f"./{_WHEEL}", *_pinned_dependencies()]
    files = {
        ".gitignore": (_TEMPLATES / "gitignore").read_bytes(),
        ".gitattributes": (_TEMPLATES / "gitattributes").read_bytes(),
        WORKFLOW: (_TEMPLATES / "rebuild.yml").read_bytes().replace(b"PYTHON_VERSION", python.encode()),
        "requirements.txt": "".join(f"{line}\n" for line in lines).encode(),
    }
    return files if address else files | {_WHEEL: _wheel()}


def _installed(name: str) -> metadata.Distribution | None:
    return next(iter(metadata.distributions(name=name)), None)


def _git_address() -> str:
    """The requirement for this very commit, if pip took yieldlab from a public kind of address."""
    own = _installed("yieldlab")
    origin = json.loads((own and own.read_text("direct_url.json")) or "{}")
    is_plain = origin.get("url", "").startswith("https://") and "@" not in origin["url"]
    if is_plain and origin.get("vcs_info", {}).get("vcs") == "git":
        return f"yieldlab @ git+{origin['url']}@{origin['vcs_info']['commit_id']}"
    return ""


def _pinned_dependencies() -> list[str]:
    """Return `name==version` for each installed package that yieldlab needs, directly or through another."""
    pins = {}
    seen = set()
    waiting = [Requirement("yieldlab")]
    while waiting:
        wanted = waiting.pop()
        name = canonicalize_name(wanted.name)
        package = _installed(name)
        if package is None or (name, *sorted(wanted.extras)) in seen:
            continue
        seen.add((name, *sorted(wanted.extras)))
        # A package for this system alone, such as Windows, must not be asked of the one that rebuilds the study.
        is_for_one_system = any(word in str(wanted.marker) for word in ("sys_platform", "platform_system", "os_name"))
        if name != "yieldlab" and not is_for_one_system:
            pins[name] = f"{name}=={package.version}"
        for needed in map(Requirement, package.requires or ()):
            if not needed.marker or any(needed.marker.evaluate({"extra": one}) for one in ("", *wanted.extras)):
                waiting.append(needed)
    return sorted(pins.values())


def _wheel() -> bytes:
    """Pack the yieldlab that is running. No index has it, so the repository must carry it."""
    files = {f"yieldlab/{name.as_posix()}": path.read_bytes() for name, path in sorted(installable_files().items())}
    own = _installed("yieldlab")
    needs = [f"Requires-Dist: {one}\n" for one in (own and own.requires) or () if "extra ==" not in one]
    about = f"yieldlab-{__version__}.dist-info"
    heading = f"Metadata-Version: 2.1\nName: yieldlab\nVersion: {__version__}\n"
    files[f"{about}/METADATA"] = "".join([heading, *needs]).encode()
    files[f"{about}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: yieldlab\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{about}/entry_points.txt"] = b"[console_scripts]\nyieldlab = yieldlab.cli:main\n"
    record = [f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
