"""Ask uv whether the pins install without a compiler on every supported kind of computer."""

import subprocess
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
PLATFORMS = {
    "Linux x64": "x86_64-manylinux_2_28",
    "Windows x64": "x86_64-pc-windows-msvc",
    "Windows ARM": "aarch64-pc-windows-msvc",
    "Intel Mac": "x86_64-apple-darwin",
    "Apple Mac": "aarch64-apple-darwin",
}
UNSUPPORTED = {("Windows ARM", "3.11"): "PyYAML has no wheel for it"}


def check_wheels(python: Path, root: Path, variables: dict[str, str]) -> int:
    """Print a line for each platform and Python. The status is 1 if any of them fails."""
    uv = [str(python), "-m", "uv", "pip", "compile", "pyproject.toml", "--all-extras", "--quiet"]
    uv += ["--constraint", "constraints.txt", "--only-binary", ":all:", "--python", str(python)]
    status = 0
    for name, platform in PLATFORMS.items():
        for version in PYTHONS:
            if reason := UNSUPPORTED.get((name, version)):
                verdict = f"not supported: {reason}"
            else:
                command = [*uv, "--python-platform", platform, "--python-version", version]
                result = subprocess.run(command, cwd=root, env=variables, capture_output=True)
                verdict = "ok"
                if result.returncode:
                    verdict, status = f"FAILED\n{result.stderr.decode(errors='replace')}", 1
            print(f"{name:<12} Python {version}  {verdict}", flush=True)
    return status
