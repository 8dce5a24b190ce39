"""Where the workflow and the bundled models are: inside a wheel, or beside the package in a clone."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
WORKFLOW = str(ROOT / "workflow" / "workflow.smk")


def bundled(kind: str) -> dict[str, Path]:
    """The bundled "models" or "studies", by name."""
    return {path.stem: path for path in sorted((ROOT / "config" / kind).glob("*.yaml"))}
