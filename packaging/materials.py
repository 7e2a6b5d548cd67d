"""Checks the licences of all that goes into the binary, and lists it as a CycloneDX bill and as notices."""

import argparse
import base64
import json
import re
import subprocess
import sys
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

ROOT = Path(__file__).resolve().parent.parent
# None of these reaches beyond its own files.
ALLOWED = {
    *("0BSD", "Apache-2.0", "BSD-1-Clause", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "ISC", "MIT"),
    *("MIT-0", "MPL-2.0", "Unicode-3.0", "Unlicense", "Zlib", "CDLA-Permissive-2.0"),
}
# They build the UI, and are not in it.
UI_TOOLS = {"vite", "@vitejs/plugin-vue"}
NOTICE_FILE = re.compile(r"(un)?licen[sc]e|copying|notice|copyright", re.IGNORECASE)


@dataclass
class Material:
    kind: str
    name: str
    version: str
    licence: str
    folder: Path
    # The algorithm as CycloneDX spells it, and the digest in hex.
    digest: tuple[str, str] | None
    needs: set[str] = field(default_factory=set)

    @property
    def purl(self) -> str:
        return f"pkg:{self.kind}/{quote(self.name)}@{quote(self.version)}"


def is_allowed(expression: str) -> bool:
    """Whether an SPDX expression can be met with allowed licences alone."""
    # An exception only adds rights.
    text = re.sub(r" WITH \S+?(?=[ )]|$)", "", expression)
    while inner := re.search(r"\(([^()]*)\)", text):
        text = text.replace(inner[0], "MIT" if is_allowed(inner[1]) else "barred")
    return any(all(one.strip() in ALLOWED for one in choice.split(" AND ")) for choice in text.split(" OR "))


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--quiet"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def crates() -> list[Material]:
    """The binary's own first. The tree has just its features, which the metadata would unify with the benchmark's."""
    described = json.loads(cargo("metadata", "--format-version=1", "--filter-platform=host-tuple"))["packages"]
    about = {(crate["name"], crate["version"]): crate for crate in described}
    locked = tomllib.loads((ROOT / "Cargo.lock").read_text())["package"]
    sums = {(crate["name"], crate["version"]): crate.get("checksum") for crate in locked}
    found: dict[tuple[str, str], Material] = {}
    above: list[Material] = []
    tree = cargo("tree", "--package=plantward", "--edges=normal", "--prefix=depth", "--format={p}")
    for depth, name, version in re.findall(r"^(\d+)(\S+) v(\S+)", tree, re.MULTILINE):
        crate, checksum = about[name, version], sums[name, version]
        licence = " OR ".join(choice.strip() for choice in (crate["license"] or "unknown").split("/"))
        folder, digest = Path(crate["manifest_path"]).parent, ("SHA-256", checksum) if checksum else None
        above[int(depth) :] = [
            found.setdefault((name, version), Material("cargo", name, version, licence, folder, digest))
        ]
        if len(above) > 1:
            above[-2].needs.add(above[-1].purl)
    return list(found.values())


def modules(user: Material) -> list[Material]:
    locked = json.loads((ROOT / "ui/package-lock.json").read_text())["packages"]
    found: dict[str, Material] = {}

    def visit(place: str, name: str) -> str:
        while (own := f"{place}/node_modules/{name}".lstrip("/")) not in locked:
            if not place:
                sys.exit(f"ui/package-lock.json lacks {name}. Run npm install in ui.")
            place = place.rpartition("node_modules/")[0].rstrip("/")
        if own not in found:
            entry = locked[own]
            algorithm, _, encoded = entry.get("integrity", "").partition("-")
            digest = ("SHA-512", base64.b64decode(encoded).hex()) if algorithm == "sha512" else None
            found[own] = Material(
                "npm", name, entry["version"], entry.get("license", "unknown"), ROOT / "ui" / own, digest
            )
            found[own].needs = {visit(own, inner) for inner in entry.get("dependencies", {})}
        return found[own].purl

    user.needs |= {visit("", name) for name in locked[""]["dependencies"] if name not in UI_TOOLS}
    return list(found.values())


def bill(materials: list[Material]) -> dict[str, Any]:
    def component(material: Material, kind: str) -> dict[str, Any]:
        hashes = [{"alg": material.digest[0], "content": material.digest[1]}] if material.digest else []
        identity = {"bom-ref": material.purl, "purl": material.purl, "name": material.name, "version": material.version}
        return {"type": kind, **identity, "licenses": [{"expression": material.licence}], "hashes": hashes}

    return {
        "bomFormat": "CycloneDX",
        "specVersion": "1.6",
        "version": 1,
        "metadata": {"component": component(materials[0], "application")},
        "components": [component(material, "library") for material in materials[1:]],
        "dependencies": [{"ref": material.purl, "dependsOn": sorted(material.needs)} for material in materials],
    }


def notices(materials: list[Material]) -> str:
    """Each text once, after all that have it."""
    holders: dict[str, list[str]] = {}
    for material in materials:
        if not material.folder.is_dir():
            subprocess.run(["npm", "ci", "--no-audit", "--no-fund", "--silent"], cwd=ROOT / "ui", check=True)
        files = [file for file in sorted(material.folder.iterdir()) if file.is_file() and NOTICE_FILE.match(file.name)]
        texts = [file.read_text(errors="replace").strip() for file in files]
        for text in texts or ["These name their licence, and bring no text of it."]:
            holders.setdefault(text, []).append(f"{material.name} {material.version} ({material.licence})")
    head = "The source of each library is on crates.io or npmjs.com, under its name and version. None was changed.\n"
    return head + "".join("\n".join(["", "=" * 80, *names, "", text, ""]) for text, names in holders.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bill", type=Path, help="where the CycloneDX file goes")
    parser.add_argument("--notices", type=Path, help="where the licences' texts go")
    options = parser.parse_args()
    materials = crates()
    materials += modules(next(crate for crate in materials if crate.name == "plantward-web"))
    if barred := [f"{one.name} {one.version}: {one.licence}" for one in materials if not is_allowed(one.licence)]:
        sys.exit("\n".join(["These licences are not among those allowed in packaging/materials.py:", *barred]))
    if options.bill:
        options.bill.write_text(json.dumps(bill(materials), indent=1) + "\n")
    if options.notices:
        options.notices.write_text(notices([one for one in materials if not one.name.startswith("plantward")]))


if __name__ == "__main__":
    main()
