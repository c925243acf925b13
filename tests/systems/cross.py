# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the codec's native tests as 32-bit ARM and as aarch64, under qemu-user.

./run cross [ARCHITECTURE...]

Each architecture's ISA-L and libsodium are fetched from this machine's apt sources and unpacked
under build/, so the system's list of architectures stays as it is.
Debian has no ISA-L for 32-bit x86.
"""

import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from native import harness  # noqa: E402

# For each of Debian's names: the compiler's triplet, and the emulator.
ARCHITECTURES = {
    "armhf": ("arm-linux-gnueabihf", "qemu-arm"),
    "arm64": ("aarch64-linux-gnu", "qemu-aarch64"),
}
PACKAGES = ["libisal-dev", "libisal2", "libsodium-dev", "libsodium23"]
PROGRAMS = ["arithmetic", "sealing", "soak"]
SOAK_SLOTS = 100_000


def step(*command, folder):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}\n{result.stdout}{result.stderr}")


def fetch_libraries(architecture, folder):
    (folder / "lists/partial").mkdir(parents=True, exist_ok=True)
    settings = {
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "Dir::State::Lists": folder / "lists",
        "Dir::State::status": "/dev/null",
        "Dir::Cache": folder,
    }
    apt = ["apt-get", *(f"-o{name}={value}" for name, value in settings.items())]
    # One source that lacks this architecture need not stop the others from serving.
    subprocess.run([*apt, "update"], capture_output=True)
    step(*apt, "download", *PACKAGES, folder=folder)
    for package in folder.glob("*.deb"):
        step("dpkg-deb", "--extract", package, "libraries", folder=folder)


def check(architecture):
    triplet, emulator = ARCHITECTURES[architecture]
    folder = harness.ROOT / "build" / architecture
    if not (folder / "libraries").exists():
        fetch_libraries(architecture, folder)
    library = next(folder.glob("libraries/usr/lib/*/libisal.so"))
    options = {
        "CMAKE_SYSTEM_NAME": "Linux",
        "CMAKE_C_COMPILER": f"{triplet}-gcc",
        "CMAKE_CXX_COMPILER": f"{triplet}-g++",
        "CMAKE_CXX_FLAGS": "-Wno-psabi",
        "CMAKE_UNITY_BUILD": "OFF",  # so that a missing include shows
        "ISAL_LIBRARY": library,
        "ISAL_INCLUDE_DIR": folder / "libraries/usr/include",
        "SODIUM_LIBRARY": library.with_name("libsodium.so"),
        "SODIUM_INCLUDE_DIR": folder / "libraries/usr/include",
        "RELAYSTREAM_CODEC_ONLY": "ON",
        "RELAYSTREAM_WERROR": "ON",
    }
    defines = (f"-D{name}={value}" for name, value in options.items())
    step("cmake", "-S", harness.ROOT, "-B", ".", "-G", "Ninja", *defines, folder=folder)
    step("cmake", "--build", ".", "--target", *PROGRAMS, folder=folder)
    # The loader is named, or it would find this machine's own libraries first.
    libraries = Path("/usr", triplet, "lib")
    loader = next(libraries.glob("ld-linux*"))
    start = [emulator, loader, "--library-path", f"{libraries}:{library.parent}"]
    programs = folder / "tests/native"
    harness.run([*start, programs / "arithmetic"], [], check=True)
    harness.run([*start, programs / "sealing"], [], check=True)
    harness.run([*start, programs / "soak", SOAK_SLOTS], harness.SOAK_PLANS, check=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ARCHITECTURES:
        if name not in ARCHITECTURES:
            sys.exit(f"the architectures are {', '.join(ARCHITECTURES)}, not {name}")
        print(f"== {name}", flush=True)
        check(name)
    print("All passed.")
