"""Makes this system's archive and wheel, which need no Rust to install. Needs maturin."""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
DOCUMENTS = ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "LICENSE-THIRD-PARTY"]
FOLDERS = ["docs", "examples", "results/sample", "studies"]
LICENCE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "OFL", "UNLICENSE")
WINDOWS_TARGET = "x86_64-pc-windows-gnu"


def cargo_metadata(target: str) -> Any:
    command = ["cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", target]
    return json.loads(subprocess.check_output(command, cwd=PROJECT))


def host_target() -> str:
    return subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()


def dependencies(metadata: Any) -> list[Any]:
    """The crates that the program is built from, without those of its tests."""
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    found: set[str] = set()
    pending = [metadata["resolve"]["root"]]
    while pending:
        for edge in nodes[pending.pop()]["deps"]:
            if edge["pkg"] not in found and any(use["kind"] is None for use in edge["dep_kinds"]):
                found.add(edge["pkg"])
                pending.append(edge["pkg"])
    return [crate for crate in metadata["packages"] if crate["id"] in found]


def licences_under(folder: Path) -> list[Path]:
    named = (path for path in folder.rglob("*") if path.name.upper().startswith(LICENCE_NAMES))
    return sorted(path for path in named if path.is_file() and path.suffix != ".rs")


def third_party_licences(metadata: Any) -> str:
    """Each distinct licence text once, under the names of all that it covers."""
    covered: dict[str, list[str]] = defaultdict(list)
    for path in licences_under(PROJECT / "src"):
        covered[path.read_text("utf-8")].append(path.parent.relative_to(PROJECT).as_posix())
    for crate in dependencies(metadata):
        paths = licences_under(Path(crate["manifest_path"]).parent)
        texts = [path.read_text("utf-8", "replace") for path in paths]
        for text in dict.fromkeys(texts or [f"Under {crate['license']}."]):
            covered[text].append(f"{crate['name']} {crate['version']}")
    rule = "=" * 80
    sections = (f"{rule}\n{', '.join(names)}\n\n{text}\n" for text, names in covered.items())
    heading = "trialbook contains Rust's standard library (MIT or Apache-2.0) and these works.\n\n"
    return heading + "".join(sections)


def build_wheel(out: Path, folder: Path) -> Path:
    """Also puts the wheel's program into `folder`, so that one build serves both packages."""
    environment = dict(os.environ)
    if sys.platform == "win32":
        # Otherwise the program needs the Visual C++ runtime to be installed.
        flags = environment.get("RUSTFLAGS", "")
        environment["RUSTFLAGS"] = f"{flags} -C target-feature=+crt-static"
    command = [sys.executable, "-m", "maturin", "build", "--release", "--out", str(folder.parent)]
    subprocess.run(command, cwd=PROJECT, env=environment, check=True)
    [wheel] = folder.parent.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        [member] = (name for name in archive.namelist() if ".data/scripts/" in name)
        program = folder / Path(member).name
        program.write_bytes(archive.read(member))
    program.chmod(0o755)
    return Path(shutil.copy(wheel, out))


def cross_compile(metadata: Any, folder: Path) -> None:
    """With Debian's Rust, which builds the standard library for Windows from its source."""
    command = ["/usr/bin/cargo", "rustc", "--release", "--locked", "--bin", "trialbook"]
    command += ["-Zbuild-std", "--target", WINDOWS_TARGET, "--", "-Cstrip=symbols"]
    environment = {**os.environ, "RUSTC": "/usr/bin/rustc", "RUSTC_BOOTSTRAP": "1"}
    subprocess.run(command, cwd=PROJECT, env=environment, check=True)
    shutil.copy(Path(metadata["target_directory"], WINDOWS_TARGET, "release/trialbook.exe"), folder)


def make_archive(folder: Path, out: Path, system: str) -> Path:
    for name in DOCUMENTS:
        shutil.copy(PROJECT / name, folder)
    leftovers = shutil.ignore_patterns("__pycache__", "results", "~$*", ".*")
    for name in FOLDERS:
        # Copied without their dates, since a zip file can hold none before 1980.
        shutil.copytree(PROJECT / name, folder / name, ignore=leftovers, copy_function=shutil.copy)
    form = "zip" if system == "windows" else "gztar"
    return Path(shutil.make_archive(str(out / folder.name), form, folder.parent, folder.name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=PROJECT / "dist", help="default: dist")
    parser.add_argument(
        "--windows", action="store_true", help="on Debian, make the zip for Windows instead"
    )
    arguments = parser.parse_args()
    out: Path = arguments.out.resolve()
    out.mkdir(parents=True, exist_ok=True)

    target = WINDOWS_TARGET if arguments.windows else host_target()
    system = "windows" if arguments.windows else platform.system().lower()
    metadata = cargo_metadata(target)
    [version] = (crate["version"] for crate in metadata["packages"] if crate["source"] is None)
    (PROJECT / "LICENSE-THIRD-PARTY").write_text(third_party_licences(metadata), "utf-8")
    name = f"trialbook-{version}-{system.replace('darwin', 'macos')}-{target.split('-')[0]}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        folder.mkdir()
        if arguments.windows:
            cross_compile(metadata, folder)
        else:
            print(build_wheel(out, folder))
        print(make_archive(folder, out, system))


if __name__ == "__main__":
    main()
