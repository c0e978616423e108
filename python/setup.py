"""Puts the viewer's built code in the package. An sdist already has it, and a checkout gets it from ../dist."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent
STATIC = HERE / "src/rasterlens/static"
FRONT_END = CHECKOUT / "dist/notebook"
PARTS = CHECKOUT / "dist/widget/parts"
ADVICE = "Install Node 20.19 or later, run `npm run build` at the top of the repository, and then install again."


def build_viewer() -> None:
    """Runs the npm build, or stops with advice if it cannot."""
    npm = shutil.which("npm")
    if npm is None:
        raise SystemExit(f"The viewer has not been built, and npm was not found. {ADVICE}")
    if subprocess.run([npm, "run", "build"], cwd=CHECKOUT, check=False).returncode != 0:
        raise SystemExit(f"The viewer could not be built. {ADVICE}")


def copy_viewer() -> None:
    """Replaces the package's static files with those of the checkout's build."""
    shutil.rmtree(STATIC, ignore_errors=True)
    shutil.copytree(FRONT_END, STATIC)
    shutil.copytree(PARTS, STATIC / "parts")
    for licence in [*CHECKOUT.glob("public/*licence*"), *PARTS.parent.glob("*licence*")]:
        shutil.copy(licence, STATIC)
    shutil.copy(CHECKOUT / "LICENSE", HERE)


class CleanBuild(build_py):
    """Removes an earlier build first. The parts have hashes in their names, so old ones would pile up in the wheel."""

    def run(self) -> None:
        """Builds the package."""
        shutil.rmtree(Path(self.build_lib, "rasterlens"), ignore_errors=True)
        super().run()


if (CHECKOUT / "src/adapters/notebook").is_dir():
    if not ((FRONT_END / "widget.js").is_file() and PARTS.is_dir()):
        build_viewer()
    copy_viewer()
elif not STATIC.is_dir():
    raise SystemExit("This folder lacks the viewer's code. Install from a whole checkout, a wheel or an sdist.")

setup(cmdclass={"build_py": CleanBuild})
