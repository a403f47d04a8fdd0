# Run this cell first. It installs the book's library from the book's own site.
def install_relcore(site: str, edition: str) -> None:
    """Install the library, unless this edition of it or a later one is here."""
    import importlib
    import re
    import subprocess
    import sys
    from importlib import metadata, util
    from site import ENABLE_USER_SITE, getsitepackages, getusersitepackages
    from urllib.request import urlopen, urlretrieve

    if sys.platform == "emscripten":  # the book's live site has its own copy
        return

    def is_older(version: str) -> bool:
        found, needed = (re.findall(r"\d+", v)[:3] for v in (version, edition))
        return list(map(int, found)) < list(map(int, needed))

    def installed() -> metadata.Distribution | None:
        return next(iter(metadata.distributions(name="relcore")), None)

    def is_missing_or_older() -> bool:
        library = installed()
        return not util.find_spec("relbook") or bool(library and is_older(library.version))

    library = installed()
    origin = library.read_text("direct_url.json") if library else None
    if re.search(r'"editable":\s*true', origin or ""):  # a checkout, left alone
        remedy = f"Bring your checkout up to {edition}, and run: pip install -e ."
        if not util.find_spec("relbook"):
            raise RuntimeError(f"The library is too old. {remedy}")
        if is_missing_or_older():
            print(f"The library may be too old. If a cell fails: {remedy}")
        return

    if is_missing_or_older():
        try:
            # By its address, never by name: on a package index that name is not ours.
            wheel = site + urlopen(site + "wheel.txt", timeout=60).read().decode()
            command = [sys.executable, "-m", "pip"]
            if subprocess.run(command, capture_output=True).returncode:
                # There is no pip here, as with uv, so borrow the site's copy.
                command = [sys.executable, urlretrieve(site + "pip.zip")[0] + "/pip"]
            command += ["install", "-q", wheel]
            subprocess.check_output(command, stderr=subprocess.STDOUT, errors="replace")
        except (OSError, subprocess.CalledProcessError) as error:
            raise RuntimeError(
                f"The library was not installed.\n{getattr(error, 'output', error)}\n"
                f"Check that you are online and that {site} opens, then try again. "
                "If this Python is externally managed, read-only or too old, run "
                "Jupyter in a virtual environment with Python 3.11 or later."
            ) from None
        # pip may just have made the user's own folder. A restart would put it here.
        own, shared = getusersitepackages(), getsitepackages()
        if ENABLE_USER_SITE and own not in sys.path:
            places = (i for i, folder in enumerate(sys.path) if folder in shared)
            sys.path.insert(next(places, len(sys.path)), own)
        importlib.invalidate_caches()

    in_use = getattr(sys.modules.get("relcore"), "__version__", edition)
    if is_missing_or_older() or is_older(in_use):
        raise RuntimeError("The library is installed. Restart the kernel, and run the cells again.")
