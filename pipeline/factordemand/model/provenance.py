"""Where a model comes from, as its exports and plots state it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Provenance:
    """`run_id` is None for a model that does not know its run."""

    run_id: str | None = None
    synthetic: bool = False

    def __str__(self) -> str:
        run = f"run {self.run_id}" if self.run_id else "no run named"
        return f"{run}, estimated on synthetic data" if self.synthetic else run
